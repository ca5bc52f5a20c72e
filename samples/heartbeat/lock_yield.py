"""Two threads share a list under a lock, and the counter yields before it takes the lock.

That gives the heartbeat a chance at the lock. How good a chance depends on the Python version.

Usage: python3 lock_yield.py [SECONDS]
"""
import sys
import threading
import time

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 6
MIN_BEATS = 4


class Counter:
    def __init__(self) -> None:
        self.values = [0] * 100_000
        self.values_lock = threading.Lock()

    def count(self) -> None:
        while time.monotonic() < deadline:
            time.sleep(0)
            with self.values_lock:
                for index in range(len(self.values)):
                    self.values[index] += 1

    def is_consistent(self) -> bool:
        with self.values_lock:
            return len(set(self.values)) == 1


def heartbeat(counter: Counter) -> None:
    ticks = []
    while len(ticks) < MIN_BEATS or ticks[-1] < deadline:
        ticks.append(time.monotonic())
        time.sleep(1)
        check = "ok" if counter.is_consistent() else "FAILED"
        print(f"beat {len(ticks)} at {time.monotonic() - ticks[0]:.3f} s, check {check}")
    drift = ticks[-1] - ticks[0] - (len(ticks) - 1)
    print(f"drift {drift:.4f} s over {len(ticks)} ticks")


deadline = time.monotonic() + SECONDS
shared = Counter()
threading.Thread(target=heartbeat, args=(shared,), name="heartbeat").start()
threading.Thread(target=shared.count, name="counter").start()

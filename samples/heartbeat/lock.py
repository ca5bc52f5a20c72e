"""Two threads share a list under a lock.

The check passes, but the heartbeat starves: the counter takes the lock again as soon as it lets go.
From Python 3.13.1 on, a lock goes to whoever has waited for it, so nobody starves. There the
counter makes the other classic mistake, and keeps the lock for a whole batch of passes.

Usage: python3 lock.py [SECONDS]
"""
import sys
import threading
import time

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 6
MIN_BEATS = 4
BATCH_SECONDS = 0.7 if sys.version_info >= (3, 13, 1) else 0


class Counter:
    def __init__(self) -> None:
        self.values = [0] * 100_000
        self.values_lock = threading.Lock()

    def count(self) -> None:
        while time.monotonic() < deadline:
            with self.values_lock:
                batch_end = time.monotonic() + BATCH_SECONDS
                self.add_one()
                while time.monotonic() < batch_end:
                    self.add_one()

    def add_one(self) -> None:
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

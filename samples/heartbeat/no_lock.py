"""Two threads share a list with no lock.

The heartbeat is nearly on time, but dies of its assertion: the counter is pre-empted in mid-pass.

Usage: python3 no_lock.py [SECONDS]
"""
import sys
import threading
import time

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 6
MIN_BEATS = 4


class Counter:
    def __init__(self) -> None:
        self.values = [0] * 100_000

    def count(self) -> None:
        while time.monotonic() < deadline:
            for index in range(len(self.values)):
                self.values[index] += 1

    def is_consistent(self) -> bool:
        return len(set(self.values)) == 1


def heartbeat(counter: Counter) -> None:
    ticks = []
    while len(ticks) < MIN_BEATS or ticks[-1] < deadline:
        ticks.append(time.monotonic())
        time.sleep(1)
        assert counter.is_consistent(), "the values differ"
        print(f"beat {len(ticks)} at {time.monotonic() - ticks[0]:.3f} s, check ok")


deadline = time.monotonic() + SECONDS
shared = Counter()
threading.Thread(target=heartbeat, args=(shared,), name="heartbeat").start()
threading.Thread(target=shared.count, name="counter").start()

"""Two threads share a list with no lock.

The heartbeat is nearly on time, but its check fails: the counter is pre-empted in mid-pass.

Usage: python3 no_lock.py [SECONDS]
"""
import sys
import threading
import time

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 6
BEATS = 4


class Counter:
    def __init__(self) -> None:
        self.values = [0] * 100_000

    def count(self) -> None:
        while time.monotonic() < start + SECONDS:
            for index in range(len(self.values)):
                self.values[index] += 1

    def is_consistent(self) -> bool:
        return len(set(self.values)) == 1


def heartbeat(counter: Counter) -> None:
    first = time.monotonic()
    beat = 0
    while True:
        time.sleep(1)
        check = "ok" if counter.is_consistent() else "FAILED"
        beat += 1
        elapsed = time.monotonic() - first
        print(f"beat {beat} at {elapsed:.3f} s, drift {elapsed - beat:.3f} s, check {check}")
        if beat >= BEATS and time.monotonic() > start + SECONDS:
            enough.set()


start = time.monotonic()
enough = threading.Event()
shared = Counter()
threading.Thread(target=heartbeat, args=(shared,), name="heartbeat", daemon=True).start()
threading.Thread(target=shared.count, name="counter").start()
enough.wait()
time.sleep(0.1)  # The last beat counts once the heartbeat is back at its sleep.

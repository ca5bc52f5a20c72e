"""One call into C keeps the GIL, so the heartbeat stops although it shares nothing.

Usage: python3 gil_held.py [--cured]
"""
import sys
import threading
import time

CURED = "--cured" in sys.argv
COUNT = 60_000_000
PIECE = 100_000


def add_up() -> None:
    time.sleep(0.3)
    if CURED:
        total = sum(sum(range(at, at + PIECE)) for at in range(0, COUNT, PIECE))
    else:
        total = sum(range(COUNT))
    print(f"total {total}")
    done.set()


def heartbeat() -> None:
    last = time.monotonic()
    worst = 0.0
    while not done.is_set():
        time.sleep(0.25)
        worst = max(worst, time.monotonic() - last - 0.25)
        last = time.monotonic()
    print(f"the worst beat was {worst:.3f} s late")


done = threading.Event()
threading.Thread(target=heartbeat, name="heartbeat").start()
threading.Thread(target=add_up, name="adder").start()

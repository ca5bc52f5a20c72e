"""A report is computed under the lock that guards its data, so a writer waits for all of it.

Usage: python3 lock_held_long.py [--cured]
"""
import sys
import threading
import time
from typing import List

CURED = "--cured" in sys.argv
orders = list(range(1000))
orders_lock = threading.Lock()
computing = threading.Event()


def summarise(rows: List[int]) -> None:
    computing.set()
    until = time.monotonic() + 0.6
    while time.monotonic() < until:
        sum(row * row for row in rows)


def report() -> None:
    with orders_lock:
        rows = list(orders)
        if not CURED:
            summarise(rows)
    if CURED:
        summarise(rows)


def writer() -> None:
    computing.wait()
    asked = time.monotonic()
    with orders_lock:
        orders.append(0)
    print(f"wrote after {time.monotonic() - asked:.3f} s")


threading.Thread(target=writer, name="writer").start()
threading.Thread(target=report, name="report").start()

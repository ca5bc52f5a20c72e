"""Two threads take the same two locks in opposite orders, and are lucky this time.

Usage: python3 lock_order.py [--cured]
"""
import sys
import threading
import time

CURED = "--cured" in sys.argv
stock_lock = threading.Lock()
ledger_lock = threading.Lock()


def sell() -> None:
    with stock_lock:
        with ledger_lock:
            print("sold")


def audit() -> None:
    first, second = (stock_lock, ledger_lock) if CURED else (ledger_lock, stock_lock)
    with first:
        with second:
            print("audited")


start = time.monotonic()
for work in sell, audit:
    thread = threading.Thread(target=work, name=work.__name__)
    thread.start()
    thread.join()
print(f"done in {time.monotonic() - start:.3f} s")

"""Two threads take the same two locks in opposite orders, and each waits for the other for ever.

With --cured both take them in the same order.

Usage: python3 deadlock.py [--cured]
"""
import sys
import threading
import time

stock_lock = threading.Lock()
orders_lock = threading.Lock()


def place_order() -> None:
    with orders_lock:
        time.sleep(0.05)
        with stock_lock:
            print("order placed")


def restock() -> None:
    with stock_lock:
        time.sleep(0.05)
        with orders_lock:
            print("restocked")


def restock_in_order() -> None:
    with orders_lock, stock_lock:
        print("restocked")


second = restock_in_order if "--cured" in sys.argv else restock
threads = [
    threading.Thread(target=place_order, name="place_order", daemon=True),
    threading.Thread(target=second, name="restock", daemon=True),
]
started = time.monotonic()
for thread in threads:
    thread.start()
for thread in threads:
    thread.join(timeout=1)
stuck = [thread.name for thread in threads if thread.is_alive()]
print(f"after {time.monotonic() - started:.2f} s, stuck: {', '.join(stuck) or 'nobody'}")

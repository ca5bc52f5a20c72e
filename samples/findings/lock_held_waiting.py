"""A cache is refreshed under its lock, so a reader waits for the whole slow download.

Usage: python3 lock_held_waiting.py [--cured]
"""
import sys
import threading
import time
from typing import Dict

CURED = "--cured" in sys.argv
cache: Dict[str, float] = {}
cache_lock = threading.Lock()
downloading = threading.Event()


def download() -> float:
    downloading.set()
    time.sleep(0.6)
    return 1.08


def refresh() -> None:
    if CURED:
        rate = download()
        with cache_lock:
            cache["rate"] = rate
    else:
        with cache_lock:
            cache["rate"] = download()


def reader() -> None:
    downloading.wait()
    asked = time.monotonic()
    with cache_lock:
        print(f"read {cache.get('rate')} after {time.monotonic() - asked:.3f} s")


threading.Thread(target=reader, name="reader").start()
threading.Thread(target=refresh, name="refresh").start()

"""A thread polls a device with very short waits, and must win the GIL back after each.

With --cured the computing moves to a process of its own.

Usage: python3 gil_convoy_polling.py [--cured]
"""
import multiprocessing
import select
import sys
import threading
import time

SECONDS = 1.5


def crunch() -> None:
    deadline = time.monotonic() + SECONDS
    while time.monotonic() < deadline:
        sum(number * number for number in range(10_000))


def poll() -> None:
    started, polls = time.monotonic(), 0
    while time.monotonic() < started + SECONDS:
        select.select([], [], [], 0.0005)
        polls += 1
    print(f"a poll of 0.5 ms took {SECONDS * 1000 / polls:.2f} ms")


if __name__ == "__main__":
    runner = multiprocessing.Process if "--cured" in sys.argv else threading.Thread
    runner(target=crunch, name="crunch").start()
    threading.Thread(target=poll, name="poll").start()

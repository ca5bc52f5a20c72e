"""A thread that only does quick I/O crawls beside one that computes.

It lets go of the GIL at every send and receive, and then waits a whole switch interval, 5 ms, to
get it back. With --cured the computing moves to a process of its own.

Usage: python3 gil_convoy.py [--cured]
"""
import multiprocessing
import socket
import sys
import threading
import time

SECONDS = 2


def crunch() -> None:
    deadline = time.monotonic() + SECONDS
    while time.monotonic() < deadline:
        sum(number * number for number in range(10_000))


def relay() -> None:
    near, far = socket.socketpair()
    started, messages = time.monotonic(), 0
    with near, far:
        while time.monotonic() < started + SECONDS and messages < 20_000:
            near.send(b"ping")
            far.recv(4)
            messages += 1
    print(f"{messages / (time.monotonic() - started):.0f} messages a second")


if __name__ == "__main__":
    runner = multiprocessing.Process if "--cured" in sys.argv else threading.Thread
    workers = [runner(target=crunch, name="crunch"), threading.Thread(target=relay, name="relay")]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()

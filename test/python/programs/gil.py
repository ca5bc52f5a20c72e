"""Uses the GIL in each way that there is, and prints what it measured about itself."""

import gc
import hashlib
import itertools
import json
import os
import random
import sys
import threading
import time


def run(*functions):
    threads = [threading.Thread(target=each, name=each.__name__) for each in functions]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def spin(name):
    while len(turns) < 20:
        if not turns or turns[-1] != name:
            turns.append(name)


def left():
    spin("left")


def right():
    spin("right")


def sorter():
    while time.thread_time() < 0.1:
        started = time.monotonic()
        sorted(numbers)
        measured["sortMs"] = (time.monotonic() - started) * 1000


def hasher():
    while time.thread_time() < 0.05:
        hashlib.pbkdf2_hmac("sha256", b"a", b"b", 100_000)
    measured["hashCpuMs"] = time.thread_time() * 1000


def reader():
    ours, theirs = os.pipe()
    threading.Timer(0.05, os.write, (theirs, b"x")).start()
    os.read(ours, 1)  # line: read


def asked():
    # All in C, so that the GIL is asked for during the sort, and still is when the read begins.
    steps = map(sorted, [numbers]), map(reading.append, [True]), map(os.read, [pipe[0]], [1])
    list(itertools.chain(*steps))


def asker():
    while not reading:
        pass
    time.sleep(0.05)
    os.write(pipe[1], b"x")


def collector():
    started = time.monotonic()
    gc.collect()
    measured["gcMs"] = (time.monotonic() - started) * 1000


def hammer():
    lock = threading.Lock()
    for _ in range(100_000):
        with lock:
            pass
    with lock:  # line: long hold
        time.sleep(0.001)


turns, measured = [], {"switchMs": sys.getswitchinterval() * 1000}
numbers = [random.random() for _ in range(150_000)]
run(left, right)
reading, pipe = [], os.pipe()
run(asker, asked)
for function in sorter, hasher, reader, collector, hammer:
    run(function)
print(json.dumps({**measured, "turns": len(turns)}))

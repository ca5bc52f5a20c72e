"""Gets into the state that its argument names, says `ready`, and at the end how it went."""

import _imp
import ctypes
import os
import re
import select
import signal
import sys
import threading
import time


def ready():
    print("ready", flush=True)


def sleep():
    """A C sleep, which nobody starts again, and which must keep its deadline."""
    ready()
    began = time.monotonic()
    return ctypes.CDLL(None).poll(None, 0, 3000), round(time.monotonic() - began)


def napping():
    """The same, by a call whose deadline only the kernel knows on every processor."""
    ready()
    began = time.monotonic()
    return ctypes.CDLL(None).usleep(3_000_000), round(time.monotonic() - began)


def selecting():
    ready()
    return select.select([0], [], [])


def polling():
    poller = select.epoll()
    poller.register(0, select.EPOLLHUP)
    ready()
    return len(poller.poll())


def reading():
    ready()
    return ctypes.CDLL(None).read(0, ctypes.create_string_buffer(1), 1)


def joining():
    thread = threading.Thread(target=sys.stdin.read)
    thread.start()
    ready()
    thread.join()


def deadlocked():
    signal.signal(signal.SIGUSR2, signal.default_int_handler)
    lock = threading.Lock()
    lock.acquire()
    try:
        ready()
        lock.acquire()
    except KeyboardInterrupt:
        return "interrupted"


def writing():
    """More than the pipe holds, so that the call blocks with a part of it written."""
    pipe = os.open(sys.argv[2], os.O_WRONLY)
    ready()
    return os.write(pipe, bytes(range(256)) * 4096)


def keeping_the_gil():
    signal.signal(signal.SIGUSR2, signal.default_int_handler)
    try:
        ready()
        re.match(r"(a+)+$", "a" * 64 + "b")
    except KeyboardInterrupt:
        print("let go", flush=True)
        sys.stdin.read()


def importing():
    _imp.acquire_lock()
    ready()
    sys.stdin.readline()
    interval = sys.getswitchinterval()
    _imp.release_lock()
    sys.stdin.read()
    return interval


def in_c():
    outcome = getattr(ctypes.CDLL(sys.argv[2]), sys.argv[3])()
    sys.stdin.read()
    return outcome


print(globals()[sys.argv[1]](), signal.pthread_sigmask(signal.SIG_BLOCK, []))

"""Deadlocks, takes one last lock, and dies at once. Usage: dies.py kill|exit|segfault"""

import ctypes
import os
import resource
import signal
import sys
import threading

from parking import park, until_parked

first, second, go = threading.Lock(), threading.Lock(), threading.Event()


def forwards():
    with first:
        go.wait()
        with second:  # line: forwards
            pass


def backwards():
    with second:
        with first:  # line: backwards
            pass


thread = park(forwards)
park(backwards)
go.set()
until_parked(thread)
with threading.Lock():  # line: last
    pass
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
{
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "exit": lambda: os._exit(5),
    "segfault": lambda: ctypes.string_at(0),
}[sys.argv[1]]()

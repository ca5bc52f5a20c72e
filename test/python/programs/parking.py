"""Lets a test program wait until another thread is really blocked, however busy the machine is."""

import sys
import threading
import time


def position(thread):
    with open(f"/proc/self/task/{thread.native_id}/stat") as stat:
        state = stat.read().rpartition(")")[2].split()[0]
    frame = sys._current_frames()[thread.ident]
    return state, frame.f_code, frame.f_lasti


def until_parked(thread):
    seen = []
    while len(seen) < 3 or len(set(seen[-3:])) > 1 or seen[-1][0] != "S":
        time.sleep(0.002)
        seen.append(position(thread))


def start(function, *args):
    thread = threading.Thread(target=function, args=args, name=function.__name__, daemon=True)
    thread.start()  # line: start
    return thread


def park(function, *args):
    thread = start(function, *args)
    until_parked(thread)
    return thread

"""Waits of every kind among greenlets, and one that blocks the hub."""

import beats
import time

real_sleep = time.sleep
from gevent import monkey  # noqa: E402

monkey.patch_all(time=False)

import queue  # noqa: E402
import socket  # noqa: E402
import threading  # noqa: E402

import gevent  # noqa: E402
import gevent.event  # noqa: E402
import gevent.queue  # noqa: E402
import greenlet  # noqa: E402

guard = threading.Lock()
ready = gevent.event.Event()
inbox = gevent.queue.Queue()
letters = queue.Queue()
near, far = socket.socketpair()
switches = []


def heartbeat():
    for _ in range(12):
        beats.beat()
        gevent.sleep(beats.PERIOD)  # line: sleep


def blocker():
    gevent.sleep(0.12)
    beats.stall()


def holder():
    with guard:  # line: hold
        # The others get to their waits in a few turns, however slow the machine is.
        for _ in range(20):
            gevent.sleep(0.001)
    ready.set()
    inbox.put(1)
    letters.put(1)
    far.send(b"x")


def locker():
    with guard:  # line: lock
        pass


def expecter():
    ready.wait()  # line: event


def consumer():
    inbox.get()  # line: queue


def postman():
    letters.get()  # line: standard queue


def reader():
    near.recv(1)  # line: read


def impatient():
    gevent.event.Event().wait(timeout=0.01)  # line: timeout


def failing():
    raise KeyError


def victim():
    gevent.sleep(60)  # line: cancelled


gevent.get_hub().exception_stream = None
doomed = gevent.spawn(victim)
others = holder, locker, expecter, consumer, postman, reader, impatient, failing, blocker
for function in others:
    gevent.spawn(function)  # line: spawn
gevent.sleep(0.001)
# A tracer of the program's own, which passes nothing on.
greenlet.settrace(lambda event, pair: switches.append(event))
gevent.spawn(heartbeat).join()  # line: join
doomed.kill()
beats.report(traced=len(switches) > 12)

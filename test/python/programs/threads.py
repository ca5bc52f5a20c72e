"""One wait of each kind that the threading, queue and concurrent.futures modules have."""

import queue
import concurrent.futures
import threading
import time

from parking import park, start, until_parked


class Counter:
    def __init__(self):
        self.values_lock = threading.Lock()  # line: made

    def read(self):
        with self.values_lock:  # line: lock
            pass


def reenter():
    with registry:  # line: rlock
        pass


def listen():
    with changed:
        changed.wait()  # line: condition


def borrow():
    with connections:  # line: semaphore
        pass


def expect():
    ready.wait()  # line: event


def meet():
    meeting.wait()  # line: barrier


def consume():
    inbox.get()  # line: get


def produce():
    inbox.put(2)  # line: put


def drain():
    inbox.join()  # line: queue join


def receive():
    letters.get()  # line: simple


def follow(thread):
    thread.join()  # line: join


def transfer(source):
    with source:
        pass


def slow_job():
    go.wait()


def failing_job():
    raise KeyError


def collect(future):
    future.result()  # line: result


def pass_locks():
    savings, checking = threading.Lock(), threading.Lock()
    forks = [threading.Lock() for _ in range(3)]
    unnamed = {"secret key": threading.Lock()}  # line: unnamed
    for index in range(4):
        start(transfer, [savings, checking, forks[2], unnamed["secret key"]][index]).join()


counter = Counter()
registry = threading.RLock()
changed = threading.Condition()
connections = threading.Semaphore(1)
ready, go = threading.Event(), threading.Event()
meeting = threading.Barrier(2)
inbox = queue.Queue(1)
letters = queue.SimpleQueue()

with counter.values_lock:  # line: hold
    threads = [park(counter.read)]
    counter.values_lock.acquire(timeout=0.01)  # line: timeout
with registry, registry:
    threads.append(park(reenter))
threads.append(park(listen))
with changed:
    changed.notify()
with connections:
    threads.append(park(borrow))
expecting = park(expect)
threads.append(park(follow, expecting))
ready.set()
threads.append(park(meet))
meeting.wait()
consumer = park(consume)
inbox.put(0)
consumer.join()
inbox.put(1)
threads.append(park(produce))
threads.append(park(drain))
for _ in range(2):
    inbox.get()
for _ in range(3):
    inbox.task_done()
threads.append(park(receive))
letters.put(0)
pass_locks()

with concurrent.futures.ThreadPoolExecutor(1, "worker") as pool:
    first = pool.submit(slow_job)
    pool.submit(failing_job)  # line: submit
    pool.submit(print).cancel()
    collector = park(collect, first)
    until_parked(next(iter(pool._threads)))
    time.sleep(0.01)  # line: sleep
    go.set()
for thread in threads + [collector]:
    thread.join()

nameless = threading.Thread(target=expect)
nameless.start()
nameless.join()

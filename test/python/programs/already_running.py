"""Gets stuck in many ways, then runs each line of its input on a new thread, as attach does."""

import _thread
import asyncio
import os
import queue
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor


class Account:
    def __init__(self):
        self.guard = threading.Lock()


ledger = threading.RLock()
account = Account()
left, right = threading.Lock(), threading.Lock()
gate = threading.Lock()
server = socket.create_server(("127.0.0.1", 0))
jobs = queue.Queue()
changed = threading.Condition()
beats = {"thread": 0, "task": 0}
met = threading.Barrier(2)
met_again = threading.Barrier(2)


def deposit():
    with account.guard:
        met.wait()
        with ledger:  # line: deposit
            pass


def audit():
    with ledger:
        met.wait()
        for _ in range(1):
            with account.guard:  # line: audit
                pass


def by_hand(first, second):
    first.acquire()
    met_again.wait()
    second.acquire()


def consume():
    jobs.get()  # line: consume


def watch():
    with changed:
        changed.wait()


def listen():
    ours = socket.create_connection(server.getsockname())
    ours.recv(1)  # line: listen


def export():
    subprocess.Popen(["yes"], stdout=subprocess.PIPE).wait()  # line: export


def pass_gate():
    with gate:
        os.write(2, b"passed\n")


def beat():
    while True:
        time.sleep(0.02)
        beats["thread"] += 1


async def hog(table):
    async with table:
        await asyncio.Event().wait()


async def starve(table):
    async with table:  # line: starve
        pass


async def pulse():
    while True:
        await asyncio.sleep(0.02)
        beats["task"] += 1


async def serve():
    table = asyncio.Lock()
    await asyncio.gather(hog(table), starve(table), pulse())


async def stall():
    time.sleep(3600)  # line: stall


def start(name, target, *args):
    thread = threading.Thread(name=name, target=target, args=args, daemon=True)
    thread.start()
    return thread


def wait_for_beats():
    before = dict(beats)
    while any(beats[name] < before[name] + 3 for name in beats):
        time.sleep(0.01)


def obey():
    for line in sys.stdin:
        done = threading.Event()
        _thread.start_new_thread(lambda: (exec(line, globals()), done.set()), ())
        done.wait()
    os._exit(0)


gate.acquire()
pool = ThreadPoolExecutor(1, "pool")
pool.submit(int).result()
stuck = start("deposit", deposit)
for function in audit, consume, watch, listen, export, pass_gate, beat:
    start(function.__name__, function)
start("left-first", by_hand, left, right)
start("right-first", by_hand, right, left)
start("serving", asyncio.run, serve())
start("stalled", asyncio.run, stall())
start("obey", obey)


def is_settled():
    def positions():
        frames = sys._current_frames()
        busy = "MainThread", "beat", "serving"
        quiet = [each for each in threading.enumerate() if each.name not in busy]
        return [(frames[each.ident].f_code, frames[each.ident].f_lasti) for each in quiet]

    before = positions()
    time.sleep(0.2)
    return before == positions()


while not is_settled():
    pass
print("stuck", flush=True)
stuck.join()  # line: join

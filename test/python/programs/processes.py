"""Waits for import locks, and for multiprocessing's locks, queues and pools.

Usage: processes.py fork|spawn
"""

import asyncio
import contextlib
import importlib.abc
import importlib.util
import multiprocessing
import queue
import sys
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures import TimeoutError as FutureTimeoutError
from multiprocessing.pool import ThreadPool

DELAY = 0.05


class SlowModule(importlib.abc.Loader):
    begun = threading.Event()

    def find_spec(self, name, path, target=None):
        return importlib.util.spec_from_loader(name, self) if name == "slow" else None

    def exec_module(self, module):
        self.begun.set()
        while not importlib._bootstrap._module_locks["slow"]().waiters:
            time.sleep(DELAY)
        time.sleep(DELAY)


def import_first():
    __import__("slow")  # line: imports first


def imports():
    sys.meta_path.append(SlowModule())
    threading.Thread(target=import_first, name="importer").start()
    SlowModule.begun.wait()
    __import__("slow")  # line: imports second


def hold(ledger, has_it, may_go):
    with ledger:  # line: holds
        has_it.put(None)
        may_go.wait()


def primitives(context):
    ledger, has_it, may_go = context.Lock(), context.Queue(), context.Event()
    child = context.Process(target=hold, args=(ledger, has_it, may_go))
    child.start()
    has_it.get()  # line: gets
    try:
        has_it.get(timeout=DELAY)  # line: gets nothing
    except queue.Empty:
        pass
    may_go.wait(DELAY)  # line: event
    ledger.acquire(timeout=DELAY)  # line: lock
    may_go.set()
    child.join()
    seats = context.Semaphore(2)
    with seats, seats:  # line: seats
        seats.acquire(timeout=DELAY)  # line: no seat


def queues():
    connections, work = queue.LifoQueue(), queue.Queue()
    connections.put("connection")
    for _ in range(200):
        connections.put(connections.get())
    for _ in range(200):
        producer = threading.Thread(target=work.put, args=(None,))
        producer.start()
        work.get()


async def async_queue():
    sessions = asyncio.Queue()

    async def borrow(shields):
        session = await sessions.get()
        await asyncio.sleep(0)
        await (asyncio.shield(sessions.put(session)) if shields else sessions.put(session))

    sessions.put_nowait("session")
    await asyncio.gather(*(borrow(number > 50) for number in range(200)))


def nap(fails):
    time.sleep(DELAY)
    assert not fails


def leave_queues_behind():
    """The executor's own queues are made where these were."""
    for gone in [queue.Queue() for _ in range(50)]:
        gone.put(None)
        gone.get()  # line: gone


def futures_after_jobs():
    """These futures are made where those of finished jobs were."""
    with ThreadPoolExecutor(1) as executor:
        list(executor.map(abs, range(50)))
    for future in [Future() for _ in range(50)]:
        with contextlib.suppress(FutureTimeoutError):
            future.result(0.001)  # line: plain future


def pools(context):
    leave_queues_behind()
    with ProcessPoolExecutor(1, context) as executor:
        futures = [executor.submit(nap, fails) for fails in (0, 1)]  # line: submits
        futures[1].exception()  # line: future
    for pool in context.Pool(2), ThreadPool(2):
        with pool:
            mapped = pool.map_async(nap, [0] * 4, chunksize=1)  # line: maps
            pool.apply_async(nap, [1]).wait()  # line: applies
            mapped.get()


if __name__ == "__main__":
    imports()
    queues()
    futures_after_jobs()
    asyncio.run(async_queue())
    primitives(multiprocessing.get_context(sys.argv[1]))
    pools(multiprocessing.get_context(sys.argv[1]))

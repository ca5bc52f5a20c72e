"""One of each thing that asyncio's tasks and callbacks do. Usage: tasks.py [uvloop]"""

import asyncio
import gc
import sys
import threading
import time

from parking import until_parked


async def turns(count=3):
    for _ in range(count):
        await asyncio.sleep(0)


class Store:
    def __init__(self):
        self.lock = asyncio.Lock()

    async def save(self):
        async with self.lock:  # line: lock
            pass


async def borrow(connections):
    async with connections:  # line: semaphore
        await turns()


async def expect(ready):
    await ready.wait()  # line: event


async def listen(changed):
    async with changed:
        await changed.wait()  # line: condition


async def consume(inbox):
    await inbox.get()  # line: get


async def produce(inbox):
    await inbox.put(1)  # line: put


async def primitives():
    store, connections, ready = Store(), asyncio.Semaphore(1), asyncio.Event()
    changed, inbox, outbox = asyncio.Condition(), asyncio.Queue(), asyncio.Queue(1)
    outbox.put_nowait(0)
    async with store.lock, connections:
        waiting = asyncio.gather(  # line: create
            store.save(),
            borrow(connections),
            expect(ready),
            listen(changed),
            consume(inbox),
            produce(outbox),
        )
        await turns()
    ready.set()
    async with changed:
        changed.notify()
    inbox.put_nowait(0)
    outbox.get_nowait()
    await waiting  # line: gather


async def nap():
    await asyncio.sleep(0.01)  # line: sleep


async def doomed():
    await asyncio.sleep(60)


async def failing():
    raise KeyError


async def forgotten():
    pass


async def outcomes():
    await asyncio.create_task(nap(), name="my nap")  # line: await task
    cancelled = asyncio.create_task(doomed())
    asyncio.create_task(failing())
    await asyncio.wait([asyncio.create_task(turns())])  # line: wait
    cancelled.cancel()
    try:
        await asyncio.wait_for(asyncio.Event().wait(), 0.01)  # line: wait_for
    except asyncio.TimeoutError:
        pass
    forgotten()  # line: forgotten
    gc.collect()


async def grouped():
    await turns()


async def eager():
    await turns()


async def in_python():
    await asyncio.sleep(0.001)


async def groups():
    await asyncio.tasks._PyTask(in_python())
    if sys.version_info >= (3, 11):
        async with asyncio.TaskGroup() as group:  # line: group
            group.create_task(grouped())
    if sys.version_info >= (3, 12):
        await asyncio.Task(eager(), loop=asyncio.get_running_loop(), eager_start=True)


async def callbacks():
    loop = asyncio.get_running_loop()
    finished = loop.create_future()

    def poll(left):
        if left:
            loop.call_later(0.005, poll, left - 1)  # line: call_later
        else:
            loop.call_soon(finish)

    def finish():
        finished.set_result(None)

    loop.call_later(0.005, poll, 3)
    await finished  # line: future


async def echo(reader, writer):
    writer.write(await reader.readline())
    writer.close()


async def network():
    async with await asyncio.start_server(echo, "127.0.0.1", 0) as server:
        reader, writer = await asyncio.open_connection(*server.sockets[0].getsockname())
        writer.write(b"hello\n")
        await reader.readline()  # line: read
        writer.close()


def blocking(loop):
    # It ends only after the task has begun to wait for it.
    asyncio.run_coroutine_threadsafe(turns(), loop).result()


async def guest(thread):
    until_parked(thread)


async def visitor_main():
    await turns()


def visit(loop, finished):
    asyncio.run(visitor_main())
    asyncio.run_coroutine_threadsafe(guest(threading.current_thread()), loop).result()  # line: hand
    loop.call_soon_threadsafe(finished.set)


async def hand_offs():
    loop, finished = asyncio.get_running_loop(), asyncio.Event()
    await loop.run_in_executor(None, blocking, loop)  # line: executor
    if sys.version_info >= (3, 9):
        await asyncio.to_thread(blocking, loop)  # line: to_thread
    threading.Thread(target=visit, args=(loop, finished), name="visitor").start()
    await finished.wait()  # line: threadsafe


async def hog():
    started = time.monotonic()
    waiting = asyncio.create_task(kept_waiting(started))
    time.sleep(0.03)
    await waiting


async def kept_waiting(started):
    print(f"ready for {(time.monotonic() - started) * 1000} ms")


async def main():
    asyncio.get_running_loop().set_exception_handler(lambda loop, context: None)
    for part in primitives, outcomes, groups, callbacks, network, hand_offs, hog:
        await asyncio.create_task(part())


if "uvloop" in sys.argv:
    import uvloop

    asyncio.set_event_loop_policy(uvloop.EventLoopPolicy())
asyncio.run(main())

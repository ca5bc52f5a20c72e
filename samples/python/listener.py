"""A listener thread hands each message to a coroutine on the loop, and waits for the answer.

Whenever the loop is busy with something else, the thread waits for that too.

Usage: python3 listener.py
"""
import asyncio
import threading
import time


async def handle(message: int) -> int:
    await asyncio.sleep(0.005)
    return message


def listen(loop: asyncio.AbstractEventLoop, finished: asyncio.Event) -> None:
    delays = []
    for message in range(40):
        time.sleep(0.04)
        sent = time.monotonic()
        asyncio.run_coroutine_threadsafe(handle(message), loop).result()
        delays.append(time.monotonic() - sent)
    print(f"answers took {min(delays) * 1000:.1f} to {max(delays) * 1000:.1f} ms")
    loop.call_soon_threadsafe(finished.set)


async def rebuild_index(finished: asyncio.Event) -> None:
    while not finished.is_set():
        await asyncio.sleep(0.4)
        until = time.monotonic() + 0.08
        while time.monotonic() < until:
            sorted(range(1000), key=str)


async def main() -> None:
    finished = asyncio.Event()
    loop = asyncio.get_running_loop()
    threading.Thread(target=listen, args=(loop, finished), name="listener").start()
    await asyncio.create_task(rebuild_index(finished))


asyncio.run(main())

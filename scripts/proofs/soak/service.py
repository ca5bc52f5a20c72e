"""A service that never repeats itself: new tasks, threads, futures and locks all the time."""
import asyncio
import os
import sys
import threading
import time


def work(item: int) -> None:
    lock = threading.Lock()
    with lock:
        thread = threading.Thread(target=lock.acquire, name=f"thread x{item}")
        thread.start()
    thread.join()


async def hold(lock: asyncio.Lock) -> None:
    async with lock:
        await asyncio.sleep(0.001)


async def main() -> None:
    deadline = time.monotonic() + float(sys.argv[1])
    item = 0
    while time.monotonic() < deadline:
        item += 1
        lock = asyncio.Lock()
        await asyncio.gather(hold(lock), hold(lock))
        await asyncio.get_running_loop().run_in_executor(None, work, item)
        await asyncio.sleep(0.005)


print(os.getpid(), flush=True)
asyncio.run(main())

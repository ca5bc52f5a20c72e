"""A service that never repeats itself: new tasks, threads, futures, locks and names of spans."""
import asyncio
import os
import sys
import threading
import time

import weft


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
        for part in range(5):
            with weft.span(f"part {part} of item {item}"):
                pass
        await asyncio.sleep(0.005)


print(os.getpid(), flush=True)
asyncio.run(main())

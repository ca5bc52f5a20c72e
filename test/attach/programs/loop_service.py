"""A heartbeat with a hog in its way, on the main thread's loop. The end of its input ends it."""

import asyncio
import sys
import time


async def heartbeat():
    while True:
        await asyncio.sleep(0.05)


async def hog():
    while True:
        await asyncio.sleep(0.25)
        time.sleep(0.08)


async def main():
    tasks = [asyncio.create_task(work()) for work in (heartbeat, hog)]
    print("ready", flush=True)
    await asyncio.to_thread(sys.stdin.read)
    for task in tasks:
        task.cancel()


asyncio.run(main())

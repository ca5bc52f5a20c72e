"""A task blocks AnyIO's loop. Usage: on_anyio.py BACKEND"""

import sys

import anyio
import beats


async def heartbeat():
    for _ in range(12):
        beats.beat()
        await anyio.sleep(beats.PERIOD)  # line: sleep


async def blocker():
    await anyio.sleep(0.12)
    beats.stall()


async def main():
    async with anyio.create_task_group() as group:
        group.start_soon(heartbeat)
        group.start_soon(blocker)


anyio.run(main, backend=sys.argv[1])
beats.report()

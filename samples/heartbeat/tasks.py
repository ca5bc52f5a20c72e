"""Two asyncio tasks share a list, and the counter yields once per pass.

The check passes with no lock, and a beat is late by no more than a few passes.

Usage: python3 tasks.py [SECONDS]
"""
import asyncio
import sys
import time

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 6
values = [0] * 100_000


async def counter() -> None:
    while True:
        for index in range(len(values)):
            values[index] += 1
        await asyncio.sleep(0)


async def heartbeat(enough: asyncio.Event) -> None:
    first = time.monotonic()
    beat = 0
    while True:
        await asyncio.sleep(1)
        check = "ok" if len(set(values)) == 1 else "FAILED"
        beat += 1
        elapsed = time.monotonic() - first
        print(f"beat {beat} at {elapsed:.3f} s, drift {elapsed - beat:.3f} s, check {check}")
        if elapsed > SECONDS:
            enough.set()


async def main() -> None:
    enough = asyncio.Event()
    tasks = [asyncio.create_task(heartbeat(enough)), asyncio.create_task(counter())]
    await enough.wait()
    for task in tasks:
        task.cancel()


asyncio.run(main())

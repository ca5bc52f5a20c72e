"""Two asyncio tasks each hold the lock that the other wants, until they are cancelled.

Usage: python3 task_deadlock.py [--cured]
"""
import asyncio
import sys
import time

CURED = "--cured" in sys.argv


async def transfer(source: asyncio.Lock, target: asyncio.Lock) -> None:
    async with source:
        await asyncio.sleep(0)
        async with target:
            print("transferred")


async def main() -> None:
    savings = asyncio.Lock()
    checking = asyncio.Lock()
    back = (savings, checking) if CURED else (checking, savings)
    tasks = [
        asyncio.create_task(transfer(savings, checking), name="deposit"),
        asyncio.create_task(transfer(*back), name="withdrawal"),
    ]
    start = time.monotonic()
    _, stuck = await asyncio.wait(tasks, timeout=0.5)
    print(f"{len(stuck)} stuck after {time.monotonic() - start:.3f} s")


asyncio.run(main())

"""Full collections walk a large cache that never changes."""
import asyncio
import gc

from support import finish, timed

gc.disable()
cache = [[[key]] for key in range(3_000_000)]


async def heartbeat():
    while True:
        await asyncio.sleep(0.05)


async def main():
    beat = asyncio.create_task(heartbeat())
    await asyncio.sleep(0.3)
    with timed():
        gc.collect()  # culprit
    await asyncio.sleep(0.3)
    beat.cancel()


asyncio.run(main())
finish()

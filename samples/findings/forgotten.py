"""One coroutine is never awaited, and the failure of a task is never looked at.

Usage: python3 forgotten.py [--cured]
"""
import asyncio
import sys
import time

CURED = "--cured" in sys.argv


async def save() -> None:
    print("saved")


async def upload() -> None:
    raise ConnectionError("no route")


async def careless() -> None:
    save()  # pyright: ignore[reportUnusedCoroutine]
    asyncio.create_task(upload())
    await asyncio.sleep(0.05)


async def careful() -> None:
    await save()
    try:
        await asyncio.create_task(upload())
    except ConnectionError as error:
        print(f"upload failed: {error}")


start = time.monotonic()
asyncio.run(careful() if CURED else careless())
print(f"done in {time.monotonic() - start:.3f} s")

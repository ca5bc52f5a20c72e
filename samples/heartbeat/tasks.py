"""Two asyncio tasks share a list, and the counter yields once per pass.

The check passes with no lock, and a beat is late by no more than a few passes.

Usage: python3 tasks.py [SECONDS]
"""
import asyncio
import sys
import time

SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 6
MIN_BEATS = 4
values = [0] * 100_000


async def counter() -> None:
    while time.monotonic() < deadline:
        for index in range(len(values)):
            values[index] += 1
        await asyncio.sleep(0)


async def heartbeat() -> None:
    ticks = []
    while len(ticks) < MIN_BEATS or ticks[-1] < deadline:
        ticks.append(time.monotonic())
        await asyncio.sleep(1)
        check = "ok" if len(set(values)) == 1 else "FAILED"
        print(f"beat {len(ticks)} at {time.monotonic() - ticks[0]:.3f} s, check {check}")
    drift = ticks[-1] - ticks[0] - (len(ticks) - 1)
    print(f"drift {drift:.4f} s over {len(ticks)} ticks")


async def main() -> None:
    await asyncio.gather(heartbeat(), counter())


deadline = time.monotonic() + SECONDS
asyncio.run(main())

"""A coroutine makes a blocking call, and the heartbeat on the same loop is late each time.

With --cured the call goes to a thread, through run_in_executor.

Usage: python3 blocking_call.py [--cured]
"""
import asyncio
import sys
import time

CURED = "--cured" in sys.argv


def query_database() -> None:
    time.sleep(0.3)


async def write_reports() -> None:
    for _ in range(5):
        await asyncio.sleep(0.25)
        if CURED:
            await asyncio.get_running_loop().run_in_executor(None, query_database)
        else:
            query_database()


async def heartbeat(reports: "asyncio.Future[None]") -> None:
    ticks = []
    while not reports.done():
        ticks.append(time.monotonic())
        await asyncio.sleep(0.1)
    print(f"drift {ticks[-1] - ticks[0] - 0.1 * (len(ticks) - 1):.4f} s over {len(ticks)} ticks")


async def main() -> None:
    reports = asyncio.create_task(write_reports())
    await asyncio.create_task(heartbeat(reports))


asyncio.run(main())

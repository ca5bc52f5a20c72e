"""Polls 50 slow sources in rounds, with a task for each. Compare with fetcher_threads.py.

Usage: python3 fetcher_asyncio.py [ROUNDS]
"""
import asyncio
import json
import sys
import time

import slow_sources

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 8


async def fetch(port: int, source: int) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(b"%d\n" % source)
    json.loads(await reader.readline())
    writer.close()


async def poll(port: int) -> None:
    for number in range(1, ROUNDS + 1):
        started = time.monotonic()
        await asyncio.gather(*(fetch(port, source) for source in range(slow_sources.SOURCES)))
        print(f"round {number} took {time.monotonic() - started:.3f} s")
        await asyncio.sleep(0.35)


with slow_sources.running() as sources_port:
    asyncio.run(poll(sources_port))
print(f"CPU {time.process_time():.3f} s")

"""Keeps threads, a lock, a queue and an event loop busy with work whose results never vary.

Each line of input is answered with figures. At its end, every result that was seen is printed.
"""

import asyncio
import hashlib
import json
import queue
import sys
import threading
import time
import zlib

results = set()
guard = threading.Lock()
parcels = queue.Queue(4)
work = {}
longest_pause = 0.0
last_job = time.monotonic()
is_over = False


def done(name, result):
    global longest_pause, last_job
    with guard:
        now = time.monotonic()
        longest_pause, last_job = max(longest_pause, now - last_job), now
        work[name] = work.get(name, (0, 0))[0] + 1, time.thread_time() * 1e3
        results.add(f"{name} {hashlib.md5(repr(result).encode()).hexdigest()}")


def calculate():
    return sum((n * 0.37) ** 0.5 for n in range(2000))


def cruncher():
    while not is_over:
        done("cruncher", calculate())


def packer():
    while not is_over:
        parcel = zlib.compress(json.dumps([str(n) * 3 for n in range(2000)]).encode())
        parcels.put(parcel)
        done("packer", len(parcel))
    parcels.put(None)


def unpacker():
    for parcel in iter(parcels.get, None):
        done("unpacker", json.loads(zlib.decompress(parcel)))


async def step(turn):
    while not is_over:
        async with turn:
            done("step", calculate())
            await asyncio.sleep(0)


async def steps():
    turn = asyncio.Lock()
    await asyncio.gather(step(turn), step(turn))


def looper():
    asyncio.run(steps())


threads = [
    threading.Thread(target=job, name=job.__name__)
    for job in (cruncher, packer, unpacker, looper)
]
for thread in threads:
    thread.start()
while len(results) < len(threads):
    time.sleep(0.01)
print("ready", flush=True)

for line in sys.stdin:
    with guard:
        figures = {"work": list(work.values()), "pauseMs": longest_pause * 1e3}
        longest_pause = 0.0
    print(json.dumps(figures), flush=True)

is_over = True
for thread in threads:
    thread.join()
print(*sorted(results), sys.getswitchinterval(), sep="\n")

"""A thread waits for a lock, then a task blocks its loop. Prints the least that each took."""

import asyncio
import json
import threading
import time

ledger, is_held = threading.Lock(), threading.Event()


def holder():
    with ledger:
        is_held.set()
        time.sleep(0.6)


async def hog():
    began = time.monotonic()
    while time.monotonic() - began < 0.3:
        pass
    return (time.monotonic() - began) * 1000


async def main():
    return await asyncio.create_task(hog(), name="hog")


threading.Thread(target=holder, name="holder").start()
is_held.wait()
began = time.monotonic()
with ledger:
    waited = (time.monotonic() - began) * 1000
print(json.dumps({"waitedMs": waited, "hoggedMs": asyncio.run(main())}))

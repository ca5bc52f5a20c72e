"""Runs random tasks on one loop, and prints how long each was ready. Usage: delays.py SEED [uvloop]

For each wait it prints the task's name, and the least and the most milliseconds that the task can
have been ready, by the clock on each side of what woke it.
"""

import asyncio
import json
import random
import sys
import time

rng = random.Random(int(sys.argv[1]))
bounds = {}


def clock():
    return time.monotonic() * 1000


def hog():
    global busy_until
    time.sleep(rng.choice([0, 0.002, 0.02]))
    busy_until = clock()


async def wait_once(name):
    loop, times = asyncio.get_running_loop(), []

    def wake(action):
        hog()
        times.append(clock())
        action()
        times.append(clock())
        hog()

    future, event, inbox = loop.create_future(), asyncio.Event(), asyncio.Queue()
    action, wait = rng.choice(
        [
            (lambda: future.set_result(1), lambda: future),
            (event.set, event.wait),
            (lambda: inbox.put_nowait(1), inbox.get),
        ]
    )
    loop.call_later(rng.uniform(0, 0.1), wake, action)
    await wait()
    bounds[name] = [busy_until - times[1], clock() - times[0]]
    hog()


async def main():
    names = [f"waiter {number}" for number in range(30)]
    await asyncio.gather(*(asyncio.create_task(wait_once(name), name=name) for name in names))


if "uvloop" in sys.argv:
    import uvloop

    uvloop.install()
asyncio.run(main())
print(json.dumps(bounds))

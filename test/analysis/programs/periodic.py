"""Many shapes of repeating work, and some that only look like it. Each is named for its shape."""
import asyncio
import threading
import time
from concurrent.futures import ThreadPoolExecutor

ROUNDS = 8


def plain():
    for _ in range(ROUNDS):
        time.sleep(0.1)


def event_wait():
    never = threading.Event()
    for _ in range(ROUNDS):
        never.wait(0.11)


def two_sleeps():
    for _ in range(ROUNDS):
        time.sleep(0.1)
        time.sleep(0.05)


def compensating():
    deadline = time.monotonic()
    for _ in range(ROUNDS):
        deadline += 0.2
        time.sleep(max(0, deadline - time.monotonic()))
        time.sleep(0.02)


def skipping():
    start = time.monotonic()
    for number in range(ROUNDS):
        time.sleep(0.16 - (time.monotonic() - start) % 0.16)
        if number == 3:
            time.sleep(0.35)


def timer_chain(left=ROUNDS):
    if left:
        timer = threading.Timer(0.17, timer_chain, [left - 1])
        timer.name = "timer_chain"
        timer.start()


def back_off():
    for attempt in range(7):
        time.sleep(min(0.16, 0.02 * 2**attempt))


def yielding():
    for _ in range(30):
        time.sleep(0)


def jobs():
    with ThreadPoolExecutor(1) as pool:
        for _ in range(ROUNDS):
            pool.submit(time.sleep, 0.03).result()


async def awaited():
    for _ in range(ROUNDS):
        await asyncio.sleep(0.12)


async def async_event_wait():
    never = asyncio.Event()
    for _ in range(ROUNDS):
        try:
            await asyncio.wait_for(never.wait(), 0.14)
        except asyncio.TimeoutError:
            pass


def rearmed(left=ROUNDS):
    if left:
        asyncio.get_running_loop().call_later(0.13, rearmed, left - 1)


async def one_off():
    await asyncio.sleep(0.04)


async def time_outs():
    for _ in range(ROUNDS):
        await asyncio.wait_for(asyncio.create_task(one_off()), 30)


async def main():
    rearmed()
    await asyncio.gather(awaited(), awaited(), awaited(), async_event_wait(), time_outs())
    await asyncio.sleep(0.3)


for shape in plain, event_wait, two_sleeps, compensating, skipping, back_off, yielding, jobs:
    threading.Thread(target=shape, name=shape.__name__).start()
timer_chain()
asyncio.run(main())

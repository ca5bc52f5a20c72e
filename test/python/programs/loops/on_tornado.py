"""Tornado's own sleep, timers and periodic callbacks, and one that blocks the loop."""

import asyncio

import beats
from tornado import gen, ioloop

pulses = []


async def heartbeat():
    for _ in range(12):
        beats.beat()
        await gen.sleep(beats.PERIOD)  # line: sleep


def pulse():
    pulses.append(1)


def blocker():
    beats.stall()


async def main():
    periodic = ioloop.PeriodicCallback(pulse, beats.PERIOD * 1000)
    periodic.start()
    ioloop.IOLoop.current().call_later(0.12, blocker)
    await asyncio.create_task(heartbeat())
    await asyncio.sleep(0)
    periodic.stop()


asyncio.run(main())
beats.report(pulses=len(pulses))

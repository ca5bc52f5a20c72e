"""Things that one version of CPython does in a way of its own."""

import asyncio
import sys
import time


class Slow:
    def __init__(self):
        self.ready = True
        time.sleep(0.001)


def build():
    return Slow()


async def items():
    await asyncio.sleep(0.01)  # line: in the generator
    yield


async def first_item():
    await (anext(items(), None) if sys.version_info >= (3, 10) else items().__anext__())


for _ in range(50):
    build()
asyncio.run(first_item())

"""sync_to_async runs everything on one thread."""
import asyncio
import time

from asgiref.sync import sync_to_async
from support import finish, timed


@sync_to_async
def export_rows():
    time.sleep(0.6)  # culprit


@sync_to_async
def load_user():
    time.sleep(0.002)


async def chat():
    await asyncio.sleep(0.1)
    with timed():
        await load_user()


async def main():
    await asyncio.gather(export_rows(), chat(), chat())


asyncio.run(main())
finish()

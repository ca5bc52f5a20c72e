"""A thread puts into an asyncio queue, which does not wake the loop."""
import asyncio
import threading
import time


def listen(inbox):
    time.sleep(0.2)
    inbox.put_nowait(time.monotonic())  # culprit


async def main():
    inbox = asyncio.Queue()
    asyncio.get_running_loop().call_later(0.8, int)
    threading.Thread(target=listen, args=(inbox,), name="listener").start()
    sent = await inbox.get()
    print(f"longest {(time.monotonic() - sent) * 1000} ms")


asyncio.run(main())

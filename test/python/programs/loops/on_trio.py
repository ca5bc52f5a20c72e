"""Waits of every kind among Trio's tasks, and one that blocks the loop."""

import beats
import trio
import trio.testing

guard = trio.Lock()
ready = trio.Event()
outbox, inbox = trio.open_memory_channel(0)
near, far = trio.socket.socketpair()


async def heartbeat():
    for _ in range(12):
        beats.beat()
        await trio.sleep(beats.PERIOD)  # line: sleep


async def blocker():
    await trio.sleep(0.12)
    beats.stall()


async def holder():
    async with guard:  # line: hold
        while not guard.statistics().tasks_waiting or not outbox.statistics().tasks_waiting_receive:
            await trio.sleep(0.02)
    await trio.testing.wait_all_tasks_blocked()
    ready.set()
    await outbox.send(1)
    await far.send(b"x")


async def locker():
    while not guard.locked():
        await trio.sleep(0)
    async with guard:  # line: lock
        pass


async def expecter():
    await ready.wait()  # line: event


async def consumer():
    await inbox.receive()  # line: queue


async def reader():
    await near.recv(1)  # line: read


async def impatient():
    with trio.move_on_after(0.05):
        await trio.Event().wait()  # line: timeout


async def victim():
    await trio.sleep(60)  # line: cancelled


async def main():
    async with trio.open_nursery() as outer:
        for function in victim, holder, locker, expecter, consumer, reader, impatient, blocker:
            outer.start_soon(function)  # line: spawn
        async with trio.open_nursery() as inner:  # line: join
            inner.start_soon(heartbeat)
        outer.cancel_scope.cancel()


trio.run(main)
beats.report()

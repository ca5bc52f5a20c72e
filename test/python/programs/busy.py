"""Keeps its loop saturated with brief steps, and meanwhile does what must not be lost."""

import asyncio
import json
import os
import socket
import sys
import threading
import time

facts = {"trips": 0, "beats": 0, "yields": 0, "requests": 20}
orders = {}


async def serve(reader, writer):
    while line := await reader.readline():
        if line.startswith(b"GET"):
            writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n")
        elif line == b"slow\n":
            asyncio.get_running_loop().call_later(0.5, writer.write, line)
        elif line != b"never\n":
            writer.write(line)


def answer_slowly(listener):
    connection, _ = listener.accept()
    while connection.recv(1):
        time.sleep(0.1)
        connection.send(b"x")


async def ask(reader, writer, line):
    writer.write(line)
    await reader.readline()  # line: asks


async def compute(*_):
    started = time.monotonic()
    while time.monotonic() < started + 0.05:
        pass


async def sleep(*_):
    time.sleep(0.05)  # line: sleeps


async def block(*_):
    blocking.send(b"x")
    blocking.recv(1)  # line: blocks


async def take_lock(*_):
    async with lock:  # line: locks
        pass


async def ask_slowly(reader, writer):
    writer.write(b"slow\n")
    await reader.readline()  # line: slow


async def request(reader, writer):
    for _ in range(facts["requests"]):
        writer.write(b"GET /busy HTTP/1.1\r\n")
        await reader.readuntil(b"\r\n\r\n")


async def hang(reader, writer):
    writer.write(b"never\n")
    await reader.readline()  # line: hangs


async def chatter(name, address):
    reader, writer = await asyncio.open_connection(*address)
    while True:
        await ask(reader, writer, b"hello\n")
        facts["trips"] += 1
        if name in orders:
            action, done = orders.pop(name)
            started = time.monotonic()
            await action(reader, writer)
            facts[action.__name__] = (time.monotonic() - started) * 1000
            done.set()


async def beat():
    while True:
        facts["beats"] += 1
        await asyncio.sleep(0.02)  # line: beats


async def spend_allowance():
    """Takes steps until they are well ahead of the 2,000 a second that are always recorded."""
    started, steps = time.monotonic(), 0
    while steps - 2000 * (time.monotonic() - started) < ahead[0]:
        await asyncio.sleep(0)
        steps += 1
    ahead[0] = 500
    facts["yields"] += steps


async def order(action):
    await spend_allowance()
    done = asyncio.Event()
    orders["first"] = action, done
    await done.wait()


def finish():
    print(json.dumps(facts), flush=True)
    os._exit(0)


async def main():
    global lock
    lock = asyncio.Lock()
    address = (await asyncio.start_server(serve, "127.0.0.1", 0)).sockets[0].getsockname()
    facts["server"] = "%s:%d" % address
    names = "first", "second"
    tasks = [asyncio.create_task(chatter(name, address), name=name) for name in names]
    tasks.append(asyncio.create_task(beat()))
    for action in compute, sleep, block, ask_slowly, request:
        await order(action)
    async with lock:
        taking = asyncio.create_task(order(take_lock))
        while not lock._waiters:
            await asyncio.sleep(0)
    await taking
    tasks.pop().cancel()
    await spend_allowance()
    orders.update(dict.fromkeys(names, (hang, None)))
    while orders:
        await asyncio.sleep(0)
    threading.Timer(1, finish).start()
    await asyncio.gather(*tasks)


ahead = [4000]
listener = socket.create_server(("127.0.0.1", 0))
threading.Thread(target=answer_slowly, args=(listener,), daemon=True).start()
blocking = socket.create_connection(listener.getsockname())
facts["blocker"] = "%s:%d" % listener.getsockname()
if "uvloop" in sys.argv:
    import uvloop

    uvloop.install()
asyncio.run(main())

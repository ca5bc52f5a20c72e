"""Waits for each kind of peer, in a thread and in tasks, and prints what it measured as JSON.

Usage: peers.py [uvloop]
"""

import asyncio
import json
import multiprocessing
import os
import select
import socket
import subprocess
import sys
import threading
import time

DELAY = 0.03
listener = socket.create_server(("127.0.0.1", 0))
ADDRESS = listener.getsockname()
facts = {"server": f"{ADDRESS[0]}:{ADDRESS[1]}"}


def answer(connection):
    with connection:
        for line in connection.makefile("rb"):  # line: client
            if line != b"never\n":
                time.sleep(DELAY)
                connection.sendall(line)


def serve():
    while True:
        connection, _ = listener.accept()  # line: accept
        threading.Thread(target=answer, args=(connection,), daemon=True).start()


def hang():
    connection = socket.create_connection(ADDRESS)
    connection.sendall(b"never\n")
    connection.recv(9)  # line: thread hangs


def write_once_read(reader, writer):
    """On a busy machine a timer could write first, and then the read would not wait."""
    while True:
        time.sleep(DELAY)
        with open(f"/proc/self/task/{os.getpid()}/syscall") as call:
            if call.read().split()[1:2] == [hex(reader)]:
                break
    time.sleep(DELAY)
    os.write(writer, b"x")


def in_thread():
    with socket.create_connection(ADDRESS) as connection:
        facts["port"] = connection.getsockname()[1]
        connection.sendall(b"secret\n")
        began = time.monotonic()
        connection.recv(9)  # line: recv
        facts["recvMs"] = (time.monotonic() - began) * 1000
        connection.sendall(b"secret\n")
        select.select([connection], [], [])  # line: select
        connection.recv(9)
        connection.settimeout(DELAY)
        connection.sendall(b"never\n")
        try:
            connection.recv(9)  # line: gives up
        except socket.timeout:
            pass

    reader, writer = os.pipe()
    threading.Thread(target=write_once_read, args=(reader, writer)).start()
    os.read(reader, 1)  # line: pipe

    child = subprocess.Popen(["sleep", "0.1"])
    facts["pid"] = child.pid
    child.wait()  # line: child
    subprocess.run(["sleep", "0.1"], stdout=subprocess.PIPE)  # line: output
    child = subprocess.Popen(["sleep", "9"])
    try:
        child.wait(0.1)  # line: polls
    except subprocess.TimeoutExpired:
        child.kill()
    child.wait(9)
    process = multiprocessing.get_context("fork").Process(
        target=time.sleep, args=(0.1,), name="napper"
    )
    process.start()
    process.join(9)  # line: process


class Driver(asyncio.Protocol):
    """Waits on a bare future, as asyncpg and aiohttp do."""

    def connection_made(self, transport):
        self.transport = transport

    def ask(self, line):
        self.answer = asyncio.get_running_loop().create_future()
        self.transport.write(line)
        return self.answer

    def data_received(self, data):
        self.answer.set_result(data)


async def hang_in_task():
    reader, writer = await asyncio.open_connection(*ADDRESS)
    writer.write(b"never\n")
    await reader.readline()  # line: task hangs


async def in_tasks():
    loop = asyncio.get_running_loop()
    hanging = asyncio.create_task(hang_in_task())
    reader, writer = await asyncio.open_connection(*ADDRESS)
    facts["streamPort"] = writer.get_extra_info("sockname")[1]
    writer.write(b"secret\n")
    await reader.readline()  # line: stream

    _, driver = await loop.create_connection(Driver, *ADDRESS)
    await driver.ask(b"secret\n")  # line: protocol
    await asyncio.wait_for(driver.ask(b"secret\n"), 9)  # line: limited
    driver.transport.write(b"never\n")
    unrelated = loop.create_future()
    loop.call_later(DELAY, unrelated.set_result, None)
    await unrelated  # line: unrelated

    with socket.create_connection(ADDRESS) as connection:
        connection.setblocking(False)
        await loop.sock_sendall(connection, b"secret\n")
        await loop.sock_recv(connection, 9)  # line: sock_recv

    child = await asyncio.create_subprocess_exec("sleep", "0.1")
    facts["asyncPid"] = child.pid
    await child.wait()  # line: async child
    print(json.dumps(facts), flush=True)
    assert not hanging.done()
    os._exit(0)


threading.Thread(target=serve, daemon=True).start()
threading.Thread(target=hang, daemon=True).start()
in_thread()
if "uvloop" in sys.argv:
    import uvloop

    uvloop.install()
asyncio.run(in_tasks())

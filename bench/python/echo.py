"""An asyncio JSON echo server and 20 clients in one process. Usage: echo.py [uvloop]"""
import asyncio
import json
import sys

from rounds import serve_rounds

CLIENTS = 20


async def echo(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    while line := await reader.readline():
        writer.write(json.dumps({"echo": json.loads(line)}).encode() + b"\n")
        await writer.drain()
    writer.close()


async def client(reader: asyncio.StreamReader, writer: asyncio.StreamWriter, requests: int) -> None:
    for number in range(requests):
        writer.write(json.dumps({"id": number, "user": "ada", "tags": ["a", "b"]}).encode() + b"\n")
        await writer.drain()
        assert json.loads(await reader.readline())["echo"]["id"] == number


async def converse(requests: int) -> None:
    await asyncio.gather(*(client(*connection, requests) for connection in connections))


# Freeing a large block stops glibc from mapping a fresh one for every `recv`. Whether that has
# happened is otherwise down to chance, and would double the time and halve our share of it.
bytearray(1 << 22)
if "uvloop" in sys.argv:
    asyncio.set_event_loop_policy(__import__("uvloop").EventLoopPolicy())
loop = asyncio.new_event_loop()
server = loop.run_until_complete(asyncio.start_server(echo, "127.0.0.1", 0))
address = server.sockets[0].getsockname()
connections = [loop.run_until_complete(asyncio.open_connection(*address)) for _ in range(CLIENTS)]
serve_rounds(lambda requests: loop.run_until_complete(converse(requests)))

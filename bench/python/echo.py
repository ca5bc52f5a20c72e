"""An asyncio JSON echo server and 20 clients in one process. Usage: echo.py ROUNDS [uvloop]"""
import asyncio
import json
import sys

from report import timed

CLIENTS = 20


async def echo(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    while line := await reader.readline():
        writer.write(json.dumps({"echo": json.loads(line)}).encode() + b"\n")
        await writer.drain()
    writer.close()


async def client(port: int, rounds: int) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    for number in range(rounds):
        writer.write(json.dumps({"id": number, "user": "ada", "tags": ["a", "b"]}).encode() + b"\n")
        await writer.drain()
        assert json.loads(await reader.readline())["echo"]["id"] == number
    writer.close()


async def main(rounds: int) -> None:
    async with await asyncio.start_server(echo, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        with timed():
            await asyncio.gather(*(client(port, rounds) for _ in range(CLIENTS)))


# Freeing a large block stops glibc from mapping a fresh one for every `recv`. Whether that has
# happened is otherwise down to chance, and would double the time and halve our share of it.
bytearray(1 << 22)
if "uvloop" in sys.argv:
    asyncio.set_event_loop_policy(__import__("uvloop").EventLoopPolicy())
asyncio.run(main(int(sys.argv[1])))

"""Stands in for 50 slow devices on loopback, for the two fetchers. Each answers after 50-150 ms."""
import asyncio
import contextlib
import json
import subprocess
import sys
from typing import Iterator

SOURCES = 50


async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    source = int(await reader.readline())
    await asyncio.sleep(0.05 + 0.1 * source / SOURCES)
    readings = [{"sensor": sensor, "value": source * sensor} for sensor in range(300)]
    writer.write(json.dumps(readings).encode() + b"\n")
    writer.close()


async def serve() -> None:
    server = await asyncio.start_server(answer, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await asyncio.get_running_loop().run_in_executor(None, sys.stdin.read)


@contextlib.contextmanager
def running() -> Iterator[int]:
    """Serves from another process, and gives its port. -I keeps that process out of the trace."""
    command = [sys.executable, "-I", __file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdout
        yield int(server.stdout.readline())


if __name__ == "__main__":
    asyncio.run(serve())

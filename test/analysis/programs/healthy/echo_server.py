import asyncio


async def read_message(reader):
    return await reader.readline()


async def serve(reader, writer):
    while line := await read_message(reader):
        writer.write(line)
        await writer.drain()
    writer.close()


async def client(port):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    for _ in range(4):
        writer.write(b"ping\n")
        await asyncio.wait_for(read_message(reader), 30)
        await asyncio.sleep(0.15)
    writer.close()


async def main():
    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        await asyncio.gather(*(client(port) for _ in range(3)))


asyncio.run(main())

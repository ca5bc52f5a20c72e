"""Tasks queue for a lock whose holder waits for a peer that never answers."""
import asyncio
import socket

server = socket.create_server(("127.0.0.1", 0))


async def refresh(cache_lock):
    async with cache_lock:  # taken
        reader, writer = await asyncio.open_connection(*server.getsockname())
        print("ready", flush=True)
        await reader.readline()  # refresh


async def handle(cache_lock):
    async with cache_lock:  # handle
        pass


async def main():
    cache_lock = asyncio.Lock()
    await asyncio.gather(refresh(cache_lock), *(handle(cache_lock) for _ in range(20)))


asyncio.run(main())

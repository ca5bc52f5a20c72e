"""Makes a slow call with each real driver. Usage: drivers.py POSTGRES_URL REDIS_URL [uvloop]"""

import asyncio
import http.server
import os
import sys
import threading
import time

import aiohttp
import asyncpg
import httpx
import psycopg2
import redis.asyncio
import requests

POSTGRES, REDIS = sys.argv[1:3]
QUERY = "select pg_sleep(0.05), 'SECRET'"


class Slow(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Length", "2")
        self.end_headers()
        time.sleep(0.05)
        self.wfile.write(b"ok")


server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Slow)
threading.Thread(target=server.serve_forever, daemon=True).start()
URL = f"http://127.0.0.1:{server.server_port}/?SECRET"
print(server.server_port, flush=True)


async def first(session):
    response = await session.get(URL)
    await response.read()


async def second(session):
    await session.get(URL)  # line: aiohttp queues


async def hang(connection):
    await connection.execute("select pg_sleep(60)")  # line: asyncpg hangs


async def main():
    hanging = asyncio.create_task(hang(await asyncpg.connect(POSTGRES)))
    connection = await asyncpg.connect(POSTGRES)
    await connection.fetch(QUERY)  # line: asyncpg
    await redis.asyncio.from_url(REDIS).blpop("SECRET", 0.05)  # line: async redis
    async with httpx.AsyncClient(trust_env=False, verify=False) as client:
        await client.get(URL)  # line: httpx
    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=1)) as session:
        await asyncio.gather(first(session), second(session))
    os._exit(hanging.done())


psycopg2.connect(POSTGRES).cursor().execute(QUERY)  # line: psycopg2
redis.from_url(REDIS).blpop("SECRET", 0.05)  # line: redis
requests.get(URL, proxies={"http": ""})  # line: requests
if "uvloop" in sys.argv:
    import uvloop

    uvloop.install()
asyncio.run(main())

"""One path returns without releasing its connection."""
import asyncio

import asyncpg
from aiohttp import web
from support import POSTGRES, listener


async def user(request):
    connection = await request.app["pool"].acquire()  # culprit
    if await connection.fetchval("select $1::int % 4", int(request.match_info["id"])) == 0:
        return web.Response(status=404)
    await request.app["pool"].release(connection)
    return web.Response()


async def count_users(pool):
    async with pool.acquire() as connection:
        await connection.fetchval("select 1")


async def make_app():
    app = web.Application()
    app["pool"] = await asyncpg.create_pool(POSTGRES, min_size=3, max_size=3)
    # A service is recorded after its pool has long been in use.
    for _ in range(50):
        await asyncio.gather(*(count_users(app["pool"]) for _ in range(6)))
    app.router.add_get("/users/{id}", user)
    return app


web.run_app(make_app(), sock=listener(), print=None)

"""Serves three routes on loopback until its input ends. Usage: servers.py fastapi|aiohttp"""

import asyncio
import os
import socket
import sys
import threading

listener = socket.create_server(("127.0.0.1", 0))


def serve_fastapi():
    import fastapi
    import uvicorn

    app = fastapi.FastAPI()

    @app.get("/quick")
    async def quick():
        return {}

    @app.get("/slow")
    async def slow():
        await asyncio.sleep(0.002)
        return {}

    @app.get("/plain")
    def plain():
        return {}

    uvicorn.Server(uvicorn.Config(app, loop="uvloop", log_level="error")).run([listener])


def serve_aiohttp():
    from aiohttp import web

    async def quick(request):
        return web.json_response({})

    async def slow(request):
        await asyncio.sleep(0.002)
        return web.json_response({})

    async def plain(request):
        return web.json_response({})

    app = web.Application()
    app.add_routes([web.get(f"/{each.__name__}", each) for each in (quick, slow, plain)])
    web.run_app(app, sock=listener, print=None)


threading.Thread(target=lambda: (sys.stdin.read(), os._exit(0)), daemon=True).start()
print("port", listener.getsockname()[1], flush=True)
{"fastapi": serve_fastapi, "aiohttp": serve_aiohttp}[sys.argv[1]]()

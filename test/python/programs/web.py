"""Serves the same routes on loopback with any framework and server, until its input ends.

Usage: web.py FRAMEWORK SERVER WORKERS [CERTIFICATE]. It prints `ms N` for each slow request, as
measured around the whole application.
"""

import asyncio
import os
import socket
import sys
import threading
import time

FRAMEWORK, SERVER, WORKERS, *TLS = sys.argv[1:]
DELAY = 0.1
listener = socket.create_server(("127.0.0.1", 0))


def report(path, began):
    if path.startswith("/orders"):
        os.write(1, f"ms {(time.monotonic() - began) * 1000}\n".encode())


def timed_wsgi(app):
    def timed(environ, start):
        began = time.monotonic()
        body = app(environ, start)
        report(environ["PATH_INFO"], began)
        return body

    return timed


def timed_asgi(app):
    async def timed(scope, receive, send):
        began, path = time.monotonic(), scope.get("path", "")

        async def send_timed(message):
            if message["type"] == "http.response.start":
                report(path, began)
            await send(message)

        await app(scope, receive, send_timed)

    return timed


def delay_for(name):
    """An order whose name is a number takes that many milliseconds."""
    return int(name) / 1000 if name.isdigit() else DELAY


def parts():
    yield b"first"
    time.sleep(DELAY)
    yield b"0\r\n\r\n" * 50_000


def with_flask():
    import flask

    app = flask.Flask(__name__)

    def order(name):  # line: flask
        time.sleep(delay_for(name))
        return "ok"

    app.get("/orders/<name>")(order)
    app.get("/stream", endpoint="stream")(lambda: flask.Response(parts()))
    app.post("/broken", endpoint="broken")(lambda: 1 / 0)
    return timed_wsgi(app)


def with_django():
    from django import conf, http, urls
    from django.core.wsgi import get_wsgi_application

    def order(request, name):  # line: django
        time.sleep(delay_for(name))
        return http.HttpResponse("ok")

    global urlpatterns
    conf.settings.configure(ROOT_URLCONF=__name__, SECRET_KEY="x", ALLOWED_HOSTS=["*"])
    urlpatterns = [
        urls.path("orders/", urls.include([urls.path("<name>", order)])),
        urls.re_path("^stream$", lambda request: http.StreamingHttpResponse(parts())),
        urls.path("broken", lambda request: 1 / 0),
    ]
    return timed_wsgi(get_wsgi_application())


def with_bare_fastapi():
    return with_fastapi(has_middleware=False)


def with_fastapi(has_middleware=True):
    import fastapi

    app, orders = fastapi.FastAPI(), fastapi.FastAPI()

    def order(name):  # line: fastapi
        time.sleep(delay_for(name))
        return "ok"

    async def in_another_task(request, call_next):
        return await call_next(request)

    if has_middleware:
        app.middleware("http")(in_another_task)
    orders.get("/{name}")(order)
    app.mount("/orders", orders)
    app.get("/stream")(lambda: fastapi.responses.StreamingResponse(parts()))
    app.post("/broken")(lambda: 1 / 0)
    return timed_asgi(app)


def with_aiohttp():
    from aiohttp import web

    async def order(request):  # line: aiohttp
        began = time.monotonic()
        await asyncio.sleep(delay_for(request.match_info["name"]))
        report(request.path, began)
        return web.Response(text="ok")

    async def stream(request):
        response = web.StreamResponse()
        await response.prepare(request)
        for part in parts():
            await response.write(part)
        return response

    async def broken(request):
        return 1 / 0

    app = web.Application()
    app.add_routes(
        [web.get("/orders/{name}", order), web.get("/stream", stream), web.post("/broken", broken)]
    )
    return app


def serve(app):
    files = dict(certfile=TLS[0], keyfile=TLS[0]) if TLS else {}
    if SERVER.startswith("gunicorn"):
        from gunicorn.app.base import BaseApplication

        class Application(BaseApplication):
            def load_config(self):
                bind = f"fd://{os.dup(listener.fileno())}"
                worker = SERVER.partition("-")[2]
                size = {"workers" if worker == "sync" else "threads": int(WORKERS)}
                for name, value in dict(bind=bind, worker_class=worker, **size, **files).items():
                    self.cfg.set(name, value)

            def load(self):
                return app

        Application().run()
    elif SERVER.startswith("uvicorn"):
        import uvicorn

        tls = {f"ssl_{name}": file for name, file in files.items()}
        config = uvicorn.Config(app, loop=SERVER.partition("-")[2], log_level="critical", **tls)
        uvicorn.Server(config).run([listener])
    elif SERVER == "waitress":
        import waitress

        waitress.serve(app, sockets=[listener])
    else:
        from aiohttp import web

        web.run_app(app, sock=listener, print=None)


def stop_with_input():
    os.read(0, 1)
    os.kill(os.getpid(), 15)


application = globals()[f"with_{FRAMEWORK}"]()
threading.Thread(target=stop_with_input, daemon=True).start()
print("port", listener.getsockname()[1], flush=True)
serve(application)

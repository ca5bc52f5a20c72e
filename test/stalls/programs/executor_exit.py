"""Leaving the `with` block joins a thread that is still in its call, on the event loop."""
import asyncio
import contextlib
from concurrent.futures import ThreadPoolExecutor

import fastapi
import requests
import uvicorn
from support import UPSTREAM, listener

app = fastapi.FastAPI()


def ask():
    return requests.get(f"{UPSTREAM}/?ms=600")


@app.get("/quote")
async def quote():
    with ThreadPoolExecutor(1) as executor, contextlib.suppress(asyncio.TimeoutError):  # culprit
        await asyncio.wait_for(asyncio.wrap_future(executor.submit(ask)), 0.05)


uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener()])

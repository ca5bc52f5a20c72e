"""A route awaits one slow call among quick ones."""
import asyncio

import aiohttp
import fastapi
import uvicorn
from support import UPSTREAM, listener

app = fastapi.FastAPI()


@app.get("/home")
async def home():
    await asyncio.sleep(0.005)
    async with aiohttp.ClientSession() as session:
        response = await session.get(f"{UPSTREAM}/?ms=500")  # culprit
        return await response.text()


uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener()])

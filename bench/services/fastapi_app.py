"""A shop's order page: two queries through a pool, and a JSON answer."""
import asyncio
import json
import os
import socket
import sys
from typing import Any, Dict

import asyncpg
import uvicorn
from fastapi import FastAPI

app = FastAPI()


@app.get("/orders/{number}")
async def show_order(number: int) -> Dict[str, Any]:
    async with app.state.pool.acquire() as connection:
        order = await connection.fetchrow("select * from orders where id = $1", number)
        items = await connection.fetch("select * from items where order_id = $1", number)
    return {**order, "items": [dict(item) for item in items]}


async def main() -> None:
    app.state.pool = await asyncpg.create_pool(sys.argv[1], min_size=10, max_size=10)
    listener = socket.socket(proto=socket.IPPROTO_TCP)
    listener.bind(("127.0.0.1", 0))
    listener.listen()
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", timeout_keep_alive=600))
    asyncio.get_running_loop().add_reader(sys.stdin, setattr, server, "should_exit", True)
    print(json.dumps({"port": listener.getsockname()[1], "pid": os.getpid()}), flush=True)
    await server.serve([listener])


asyncio.run(main())

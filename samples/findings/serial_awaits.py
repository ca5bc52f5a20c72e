"""A page awaits three slow calls one after the other, though none needs another's answer.

Usage: python3 serial_awaits.py [--cured]
"""
import asyncio
import sys
import time
from typing import List

CURED = "--cured" in sys.argv


async def fetch(what: str) -> str:
    await asyncio.sleep(0.15)  # Stands for a request to another service.
    return what


async def load_page() -> List[str]:
    if CURED:
        return list(await asyncio.gather(fetch("user"), fetch("orders"), fetch("news")))
    user = await fetch("user")
    orders = await fetch("orders")
    news = await fetch("news")
    return [user, orders, news]


start = time.monotonic()
page = asyncio.run(load_page())
print(f"loaded {len(page)} parts in {time.monotonic() - start:.3f} s")

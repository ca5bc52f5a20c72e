"""Keeps making tasks, timers, locks, jobs, threads and code. Usage: churn.py ROUNDS"""
import asyncio
import sys
import threading

from report import timed


async def request() -> None:
    with threading.Lock():
        asyncio.get_running_loop().call_later(60, lambda: None).cancel()
    async with asyncio.Lock():
        await asyncio.sleep(0)


async def main(rounds: int) -> None:
    for number in range(rounds):
        await asyncio.gather(*(request() for _ in range(50)))
        function = eval(compile("lambda: threading.Event().wait(1e-6)", f"<{number}>", "eval"))
        await asyncio.get_running_loop().run_in_executor(None, function)
        threading.Thread(target=function).start()


with timed():
    asyncio.run(main(int(sys.argv[1])))

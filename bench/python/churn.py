"""Keeps making tasks, timers, locks, jobs, threads and code."""
import asyncio
import threading

from rounds import serve_rounds


async def request() -> None:
    with threading.Lock():
        asyncio.get_running_loop().call_later(60, lambda: None).cancel()
    async with asyncio.Lock():
        await asyncio.sleep(0)


async def main(batches: int) -> None:
    for number in range(batches):
        await asyncio.gather(*(request() for _ in range(50)))
        function = eval(compile("lambda: threading.Event().wait(1e-6)", f"<{number}>", "eval"))
        await asyncio.get_running_loop().run_in_executor(None, function)
        threading.Thread(target=function).start()


serve_rounds(lambda batches: asyncio.run(main(batches)))

import asyncio
import time


async def consume(jobs, slots, lock, done):
    while True:
        job = await jobs.get()
        async with slots:
            await asyncio.get_running_loop().run_in_executor(None, time.sleep, 0.005)
        async with lock:
            done.append(job)
        jobs.task_done()


async def main():
    jobs, slots, lock, done = asyncio.Queue(4), asyncio.Semaphore(2), asyncio.Lock(), []
    workers = [asyncio.create_task(consume(jobs, slots, lock, done)) for _ in range(3)]
    for job in range(12):
        await jobs.put(job)
    await jobs.join()
    await asyncio.sleep(0.3)
    for worker in workers:
        worker.cancel()
    await asyncio.gather(*workers, return_exceptions=True)


asyncio.run(main())

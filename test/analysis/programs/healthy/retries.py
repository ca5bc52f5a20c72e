import asyncio


async def attempt(number):
    await asyncio.sleep(0.005)
    return number == 4


async def main():
    for number in range(5):
        if await attempt(number):
            break
        await asyncio.sleep(0.02 * 2**number)
    try:
        await asyncio.wait_for(asyncio.Event().wait(), 0.2)
    except asyncio.TimeoutError:
        pass


asyncio.run(main())

"""Stops in the middle of importing asyncio, just before the module named, until its input ends."""

import sys


def obstruct(event, args):
    if event == "import" and args[0] == sys.argv[1]:
        print("ready", flush=True)
        sys.stdin.read()


def main():
    sys.addaudithook(obstruct)
    import asyncio

    async def heartbeat():
        for _ in range(10):
            await asyncio.sleep(0.02)

    asyncio.run(heartbeat())


main()

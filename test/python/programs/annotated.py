"""Uses the API. Usage: annotated.py FOLDER_OF_WEFT_PY"""

import asyncio
import sys

sys.path.append(sys.argv[1])
import weft  # noqa: E402


@weft.span("load")
async def load():
    await asyncio.sleep(0.002)
    return "loaded"


async def main():
    for _ in range(3):
        weft.tick("frame", period=0.02)
    print(await asyncio.gather(load(), load()))


with weft.span("start-up ✓"):  # line: span
    weft.mark("configured")  # line: mark
asyncio.run(main())
print(weft.is_recording())

"""Makes each mistake that the agent notices, beside a harmless twin."""

import asyncio
import contextlib
import json
import select
import subprocess
import sys
import threading


def parse():
    json.loads("{")  # line: raises


def children():
    flood = [sys.executable, "-I", "-c", "import sys; sys.stderr.write('x' * 999999)"]
    child = subprocess.Popen(flood, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    # It starts to count once the child has begun to write.
    watchdog = threading.Thread(target=lambda: (wait_until_full(child.stderr), child.kill()))
    watchdog.start()
    child.wait()  # line: full pipe
    subprocess.run(flood, stderr=subprocess.PIPE)
    subprocess.run(flood, capture_output=True)
    subprocess.run(["sh", "-c", "echo little; sleep 0.4"], stdout=subprocess.PIPE)
    subprocess.run(["sh", "-c", "kill -9 $$"])  # line: killed
    subprocess.run(["false"])  # line: fails
    try:
        subprocess.run("no-such-program --password=hunter2")
    except OSError:
        pass


def wait_until_full(pipe):
    select.select([pipe], [], [])
    threading.Event().wait(1)


async def from_threads():
    loop, inbox = asyncio.get_running_loop(), asyncio.Queue()

    def post():
        inbox.put_nowait(1)  # line: wrong thread

    for target in post, lambda: loop.call_soon_threadsafe(inbox.put_nowait, 1):
        getter = asyncio.create_task(inbox.get())
        await asyncio.sleep(0)
        thread = threading.Thread(target=target, name="poster")
        thread.start()
        thread.join()
        await getter


def descend():
    """Has the standard library call itself 100 times, and then wait."""
    stack = contextlib.ExitStack()
    stack.callback(threading.Event().wait, 0.01)
    for _ in range(100):
        outer = contextlib.ExitStack()
        outer.push(stack)
        stack = outer
    stack.close()  # line: deep


descend()
children()
if "uvloop" in sys.argv:
    import uvloop

    uvloop.install()
asyncio.run(from_threads())
threading.excepthook = lambda _: None
for target in parse, sys.exit:
    thread = threading.Thread(target=target, name=target.__name__)
    thread.start()
    thread.join()
raise KeyError("in the main thread")  # line: main raises

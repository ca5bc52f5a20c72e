"""Prints all that a program could notice of an agent. Usage: unchanged.py [native]"""

import sys

EARLY = set(sys.modules)

import asyncio  # noqa: E402
import os  # noqa: E402
import pickle  # noqa: E402
import queue  # noqa: E402
import signal  # noqa: E402
import threading  # noqa: E402
import time  # noqa: E402
import traceback  # noqa: E402
import warnings  # noqa: E402

IS_NATIVE = "native" in sys.argv


def attempt(function, *args, **kwargs):
    try:
        print(function(*args, **kwargs))
    except BaseException as error:
        # Python code cannot take itself out of a traceback before 3.11.
        shows_frames = IS_NATIVE or sys.version_info >= (3, 11)
        frames = [frame.name for frame in traceback.extract_tb(error.__traceback__)]
        print(type(error).__name__, error, frames if shows_frames else "")


class Clock:
    sleep = time.sleep


class Interrupted(Exception):
    pass


def interrupt(*_):
    raise Interrupted


def broken():
    raise KeyError("in a callback")


async def main():
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(lambda _, context: print(context["message"].split(" at 0x")[0]))
    print(asyncio.current_task().get_name(), type(asyncio.current_task()))
    print(loop.call_soon(broken), sorted(vars(asyncio.Lock())))
    await asyncio.sleep(0)
    await asyncio.gather(asyncio.sleep(0.001, "result"), loop.run_in_executor(None, int, "x"))


print(sys.path, "sitecustomize" in sys.modules, sys.gettrace(), sys.getprofile())
print(sorted(os.listdir("/proc/self/fd")), len(sys._current_frames()), threading.active_count())
lock = threading.Lock()
print(type(lock), type(threading.RLock()), time.sleep, pickle.loads(pickle.dumps(time.sleep)))
attempt(Clock().sleep, 0)
attempt(time.sleep, -1)
attempt(time.sleep, "long")
attempt(lock.release)
attempt(threading.RLock().release)
attempt(lock.acquire, False, 1)
attempt(lock.acquire, timeout=-2)
attempt(lock.acquire, timeout=1e300)
attempt(lock.acquire, patience=1)
attempt(lock.acquire, 1, 0.001)
attempt(lock.acquire, timeout=0.001)
attempt(queue.SimpleQueue().get, timeout=0.001)
attempt(queue.Queue().get, timeout=0.001)
unused_loop = asyncio.new_event_loop()
attempt(asyncio.Task, 5, loop=unused_loop)
# Whether a loop that is left open complains depends on when collections happen to come.
unused_loop.close()

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    child = os.fork()
    if not child:
        os._exit(7)
    print(os.waitpid(child, 0)[1], [str(each.message) for each in caught if "fork" in str(each)])

signal.signal(signal.SIGALRM, interrupt)
signal.setitimer(signal.ITIMER_REAL, 0.05)
try:
    lock.acquire()
except Interrupted:
    print("interrupted", lock.locked())

if IS_NATIVE:
    own = ("_weft", "__future__", *sys.builtin_module_names)
    print(sorted(name for name in EARLY if not name.startswith(own)), len(sys.meta_path))
    attempt(asyncio.run, main())
else:
    try:
        asyncio.run(main())
    except ValueError as error:
        print(error)
sys.exit(3)

"""Shares one core with a child for a while, and prints its waits for it and its size."""

import gc
import os
import time


def core_wait_ms():
    with open("/proc/thread-self/schedstat") as file:
        return int(file.read().split()[1]) / 1e6


def pause():
    """Gives the agent time for a reading, however busy the machine is."""
    for _ in range(20):
        time.sleep(0.02)


os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
pause()
before = core_wait_ms()
child = os.fork()
end = time.monotonic() + 0.3
while time.monotonic() < end:
    pass
if not child:
    os._exit(0)
os.wait()
during = core_wait_ms()
gc.collect()
pause()
with open("/proc/self/statm") as file:
    print(during - before, core_wait_ms(), int(file.read().split()[1]) * os.sysconf("SC_PAGESIZE"))

"""Prints what a workload measured about itself, as JSON."""
import contextlib
import json
import time
from typing import Iterator


@contextlib.contextmanager
def timed() -> Iterator[None]:
    started, cpu = time.perf_counter(), time.process_time()
    yield
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    with open("/proc/self/status") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    print(json.dumps({"seconds": seconds, "cpuSeconds": cpu, "peakMb": peak / 1024}))

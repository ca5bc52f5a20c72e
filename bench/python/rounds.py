"""Runs a workload on command: a size on each line of input, and its measurements as JSON."""
import json
import sys
import time
from typing import Callable


def serve_rounds(work: Callable[[int], object]) -> None:
    for line in sys.stdin:
        started = time.perf_counter()
        work(int(line))
        ms = (time.perf_counter() - started) * 1000
        with open("/proc/self/status") as status:
            peak = next(int(each.split()[1]) for each in status if each.startswith("VmHWM"))
        print(json.dumps({"ms": ms, "peakMb": peak / 1024}), flush=True)

"""The clock that Node's `process.hrtime` reads on Windows: the performance counter."""

from __future__ import annotations

import sys
import time

from . import foreign

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable

_TRIES = 8


def windows_clock() -> Callable[[], int]:
    own = time.perf_counter_ns
    if sys.version_info >= (3, 10):
        return own
    # Until 3.10, Python counts from its own first reading. The difference is measured once.
    read_counter = foreign.c_function("QueryPerformanceCounter", "iP", "kernel32")
    read_frequency = foreign.c_function("QueryPerformanceFrequency", "iP", "kernel32")
    ticks, per_second = ((foreign.c_type("q") * 1)() for _ in range(2))
    read_frequency(per_second)

    def measure() -> tuple[int, int]:
        before = own()
        read_counter(ticks)
        after = own()
        return after - before, ticks[0] * 10**9 // per_second[0] - (before + after) // 2

    # The quickest try is the one that was least disturbed.
    _, origin = min(measure() for _ in range(_TRIES))
    return lambda: own() + origin

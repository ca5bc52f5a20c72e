"""Reads the CPU time of another thread."""

from __future__ import annotations

import sys
import time

from .foreign import c_function, c_type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Callable

    #: From a thread's ident and native id to nanoseconds; -1 if it cannot be read.
    CpuClock = Callable[[int, int], int]


def _on_linux(_: int, native_id: int) -> int:
    # `pthread_getcpuclockid` would give the same id, but crashes if the thread has ended.
    try:
        return time.clock_gettime_ns(~native_id << 3 | 6) if native_id else -1
    except OSError:
        return -1


def _on_macos() -> CpuClock:
    port_of = c_function("pthread_mach_thread_np", "IP")
    thread_info = c_function("thread_info", "iIiPP")
    info, count = (c_type("i") * 10)(), (c_type("I") * 1)()
    basic_info = 3

    def read(ident: int, _: int) -> int:
        count[0] = len(info)
        if thread_info(port_of(ident), basic_info, info, count):
            return -1
        # It begins with the seconds and microseconds in user mode, and then in the kernel.
        return (info[0] + info[2]) * 10**9 + (info[1] + info[3]) * 1000

    return read


def _on_windows() -> CpuClock:
    open_thread = c_function("OpenThread", "PIiI", "kernel32")
    thread_times = c_function("GetThreadTimes", "iPPPPP", "kernel32")
    close = c_function("CloseHandle", "iP", "kernel32")
    created, exited, kernel, user = ((c_type("Q") * 1)() for _ in range(4))
    query_limited_information = 0x800

    def read(ident: int, _: int) -> int:
        handle = open_thread(query_limited_information, False, ident)
        if not handle:
            return -1
        is_read = thread_times(handle, created, exited, kernel, user)
        close(handle)
        return (kernel[0] + user[0]) * 100 if is_read else -1

    return read


def cpu_clock() -> CpuClock:
    try:
        if sys.platform == "darwin":
            return _on_macos()
        if sys.platform == "win32":
            return _on_windows()
    except (AttributeError, ImportError, OSError):
        return lambda *_: -1
    return _on_linux if sys.platform == "linux" else lambda *_: -1

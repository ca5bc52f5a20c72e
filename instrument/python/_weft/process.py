"""What this process is called, and which threads it has."""

from __future__ import annotations

import _thread
import os
import sys

from . import format as f


def _command_line() -> list[str]:
    try:
        with open("/proc/self/cmdline", "rb") as file:
            fallback = os.fsdecode(file.read()).split("\0")
    except OSError:
        fallback = ["python", *getattr(sys, "argv", [])]
    return getattr(sys, "orig_argv", None) or fallback


def process_name() -> str:
    """The script or module. Other arguments may hold secrets, and are left out."""
    multiprocessing = sys.modules.get("multiprocessing.process")
    if multiprocessing and getattr(multiprocessing, "_parent_process", None):
        return multiprocessing.current_process().name
    program, *rest = _command_line()
    arguments = iter(rest)
    for argument in arguments:
        if argument in ("-W", "-X", "--check-hash-based-pycs"):
            next(arguments, None)
        elif not argument.startswith("-"):
            return os.path.basename(argument.rstrip("/")) or "python"
        elif argument[1:2] not in ("-", "W", "X"):
            options = argument[1:].lstrip("bBdEiIOPqRsSuvx")
            if options.startswith("m"):
                return options[1:] or next(arguments, "python")
            if options.startswith("c"):
                return _inline_name(options[1:] or next(arguments, ""))
    return os.path.basename(program) or "python"


def _inline_name(source: str) -> str:
    if source.startswith("from multiprocessing."):
        helper = source.split()[1].partition(".")[2]
        return "multiprocessing " + ("worker" if helper == "spawn" else helper.replace("_", " "))
    return "python -c"


def runtime_name() -> str:
    name = "Python" if sys.implementation.name == "cpython" else sys.implementation.name
    return f"{name} {sys.version.split()[0]}"


def existing_threads(attached: bool) -> list[tuple[int, int, int, object]]:
    """The ident, native id, flags, and `Thread` object or name of each; the main thread first."""
    threading = sys.modules.get("threading")
    objects = dict(getattr(threading, "_active", {}))
    own = _thread.get_ident()
    own_tid = _thread.get_native_id() if hasattr(_thread, "get_native_id") else 0
    if not attached:
        return [(own, own_tid, f.ACTOR_FLAG_MAIN, objects.get(own, "MainThread"))]
    threads = []
    for ident in sys._current_frames():
        thread = objects.get(ident)
        tid = own_tid if ident == own else getattr(thread, "_native_id", None) or 0
        flags = f.ACTOR_FLAG_EXISTING | (f.ACTOR_FLAG_MAIN if tid == os.getpid() else 0)
        threads.append((ident, tid, flags, thread or ""))
    return sorted(threads, key=lambda thread: not thread[2] & f.ACTOR_FLAG_MAIN)

"""What this process is called, and which threads it has."""

from __future__ import annotations

import _thread
import os
import sys

from . import format as f

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any

_HELPERS = {"spawn": "worker", "forkserver": "forkserver", "resource_tracker": "resource tracker"}


def unpatched(module: Any, name: str) -> Any:
    """What a standard module had under a name before gevent patched it; None if nothing."""
    saved = getattr(sys.modules.get("gevent.monkey"), "saved", {}).get(module.__name__, {})
    return saved.get(name, getattr(module, name, None))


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
    program = os.path.basename(program if os.path.exists(program) else program.partition(" ")[0])
    # A program that embeds Python, or that has changed its title, has arguments of its own kind.
    if not program.lower().startswith(("python", "pypy")):
        return program or "python"
    # A program that embeds Python has arguments of its own.
    if rest and not getattr(sys, "orig_argv", None) and "py" not in os.path.basename(program):
        return os.path.basename(program)
    arguments = iter(rest)
    for argument in arguments:
        if not argument.startswith("-"):
            return os.path.basename(argument.rstrip("/")) or "python"
        # Flags may be run together, and the last may have its value attached.
        option = argument[1:].lstrip("bBdEiIOPqRsStuvx")
        if option in ("W", "X", "-check-hash-based-pycs"):
            next(arguments, None)
        elif option.startswith("m"):
            return option[1:] or next(arguments, "python")
        elif option.startswith("c"):
            return _inline_name(option[1:] or next(arguments, ""))
        elif argument == "-" or (option[:1] not in ("", "W", "X") and argument != "--"):
            break
    return program


def _inline_name(source: str) -> str:
    # Later releases of 3.13 and 3.14 begin the fork server's command so.
    source = source.replace("import sys; ", "", 1)
    for module, name in _HELPERS.items():
        if source.startswith(f"from multiprocessing.{module} import "):
            return f"multiprocessing {name}"
    return "python -c"


def runtime_name() -> str:
    name = "Python" if sys.implementation.name == "cpython" else sys.implementation.name
    return f"{name} {sys.version.split()[0]}"


def _runs_script(frame: FrameType) -> bool:
    while frame.f_back:
        frame = frame.f_back
    return frame.f_code.co_name in ("<module>", "_run_module_as_main")


def is_visiting_thread() -> bool:
    """Whether this is a thread that `weft attach` made just to start the agent."""
    known = getattr(sys.modules.get("threading"), "_active", ())
    return unpatched(_thread, "get_ident")() not in known and native_id() not in (0, os.getpid())


def native_id() -> int:
    return _thread.get_native_id() if hasattr(_thread, "get_native_id") else 0


def existing_threads(attached: bool) -> list[tuple[int, int, int, object]]:
    """The ident, native id, flags, and `Thread` object or name of each; the main thread first."""
    objects = dict(getattr(sys.modules.get("threading"), "_active", {}))
    own = unpatched(_thread, "get_ident")()
    if not attached:
        return [(own, native_id(), f.ACTOR_FLAG_MAIN, objects.get(own, "MainThread"))]
    tops = sys._current_frames()
    if is_visiting_thread():
        del tops[own]
    threads = []
    for ident, top in tops.items():
        thread = objects.get(ident, "")
        tid = getattr(thread, "_native_id", None) or 0
        # Until threading is imported, only its script tells the main thread from others.
        if not thread and (_runs_script(top) or ident == own):
            thread, tid = "MainThread", os.getpid()
        flags = f.ACTOR_FLAG_EXISTING | (f.ACTOR_FLAG_MAIN if tid == os.getpid() else 0)
        threads.append((ident, tid, flags, thread))
    return sorted(threads, key=lambda thread: not thread[2] & f.ACTOR_FLAG_MAIN)

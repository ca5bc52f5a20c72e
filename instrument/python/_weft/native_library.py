"""Loads the agent's C half, unless this Python differs from what it was written for."""

from __future__ import annotations

import _imp
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_opened: Any = None


async def any_coroutine() -> None:
    pass


class NativeUnavailable(Exception):
    """Its message completes "The native part is not used, because ..."."""


def keep_memory_apart(path: str, is_on: bool) -> None:
    """See own-memory.c. What is imported before this call is not covered, so that is little."""
    try:
        _open_library(path).keep_memory_apart(is_on)
    except NativeUnavailable:
        # `load_library` gives the reason.
        pass


def load_library(path: str) -> Any:
    from .opcodes import opcode_table

    library = _open_library(path)
    try:
        library.prepare(sys.version_info[1], opcode_table())
    except (AttributeError, ImportError, LookupError, RuntimeError) as error:
        raise NativeUnavailable(str(error)) from None
    if not _layout_fits(library):
        raise NativeUnavailable("the frames of this Python are not laid out as expected")
    return library


def _open_library(path: str) -> Any:
    global _opened
    if _opened:
        return _opened
    if not os.path.isabs(path):
        raise NativeUnavailable(path or "it was not found")
    if sys.implementation.name != "cpython":
        raise NativeUnavailable("it needs CPython")
    # Objects begin differently in these builds, so that even loading the library is unsafe.
    if "t" in getattr(sys, "abiflags", "") or hasattr(sys, "getobjects"):
        raise NativeUnavailable("this Python is free-threaded or traces references")
    if sys.version_info >= (3, 16):
        raise NativeUnavailable("it knows only Python 3.8 to 3.15")
    if sys.maxsize < 2**32:
        raise NativeUnavailable("it needs a 64-bit Python")
    try:
        _opened = _open(path)
    except (ImportError, OSError) as error:
        raise NativeUnavailable(f"it could not be loaded ({error})") from None
    return _opened


def _open(path: str) -> Any:
    def load(origin: str) -> Any:
        spec: Any = type(sys.__spec__)
        return _imp.create_dynamic(spec("_weft.native", None, origin=origin))

    try:
        return load(path)
    except ImportError:
        if not hasattr(os, "memfd_create"):
            raise
    # Its folder may be mounted noexec, as /dev/shm is in a container.
    with open(path, "rb") as file, open(os.memfd_create("weft"), "wb") as copy:
        copy.write(file.read())
        copy.flush()
        return load(f"/proc/self/fd/{copy.fileno()}")


def _layout_fits(library: Any) -> bool:
    frame, coroutine, text = sys._getframe(), any_coroutine(), "wëft ⏱"
    code, caller = frame.f_code, sys._getframe(1).f_code
    about_frame = (_layout_fits, code, caller, globals(), library, code.co_firstlineno)
    about_objects = (coroutine, any_coroutine.__code__, text, text)
    try:
        return library.check_layout(*about_frame, frame.f_lasti, *about_objects)
    finally:
        coroutine.close()
        del frame

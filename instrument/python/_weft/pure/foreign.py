"""Calls C functions through `_ctypes` alone.

The `ctypes` package imports much, and from 3.14 on modules that the agent itself probes.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def c_type(code: str) -> Any:
    """A simple C type, by its letter in the `struct` module. `O` is a Python object."""
    base: Any = __import__("_ctypes")._SimpleCData
    return type(base)("c_" + code, (base,), {"_type_": code})


def c_function(name: str, signature: str, windows_library: str = "") -> Any:
    """`signature` has the letters of the result and then of the arguments. It keeps the GIL."""
    ctypes: Any = __import__("_ctypes")
    if sys.platform != "win32":
        handle = ctypes.dlopen(None)
    else:
        handle = ctypes.LoadLibrary(windows_library) if windows_library else sys.dllhandle
    result, *arguments = map(c_type, signature)
    attributes = {
        "_flags_": ctypes.FUNCFLAG_CDECL | ctypes.FUNCFLAG_PYTHONAPI,
        "_restype_": result,
        "_argtypes_": tuple(arguments),
    }
    prototype = type(ctypes.CFuncPtr)(name, (ctypes.CFuncPtr,), attributes)
    return prototype((name, type("Library", (), {"_handle": handle})))

"""Finds what the program calls an object or a function."""

from __future__ import annotations

import gc
import sys
from types import FunctionType, MethodType, ModuleType

from ..agent import STANDARD_LIBRARY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any, Iterator, Sequence

_MAX_FRAMES = 4


def is_standard(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    return "-packages" not in file and file.startswith((STANDARD_LIBRARY, "<frozen"))


def variables_of(frame: FrameType) -> dict[str, Any]:
    """A frame's variables, without the copy of them that `f_locals` would keep alive."""
    variables = frame.f_locals
    if sys.version_info >= (3, 13) or not frame.f_code.co_flags & 1 or frame.f_trace:
        return dict(variables)
    copy = dict(variables)
    # The frame may have called `locals()` itself, and be using the very same dictionary.
    if "locals" not in frame.f_code.co_names and not sys.getprofile():
        variables.clear()
    return copy


def _attribute_names(owner: object, subject: object) -> Iterator[str]:
    is_class = issubclass(type(owner), type)
    kind: Any = owner if is_class else type(owner)
    if kind is ModuleType or kind.__module__ == "builtins":
        return
    referents = [] if is_class else gc.get_referents(owner)
    if any(each is subject for each in referents) and kind.__dictoffset__:
        referents = [object.__getattribute__(owner, "__dict__")]
    for attributes in (dict(vars(kind)), *(each for each in referents if type(each) is dict)):
        for name, value in list(attributes.items())[:512]:
            if value is subject and type(name) is str:
                yield f"{kind.__name__}.{name}"


def name_of(subject: object, frames: Sequence[FrameType]) -> str:
    """A name such as `Counter.values_lock` or `jobs`; empty if none is found."""
    local_name = ""
    for frame in frames[:_MAX_FRAMES]:
        variables = variables_of(frame)
        mentioned = {name: frame.f_globals.get(name) for name in frame.f_code.co_names}
        for name, value in mentioned.items():
            if value is subject:
                return f"{frame.f_globals.get('__name__')}.{name}" if is_standard(frame) else name
        for name, value in (*variables.items(), *mentioned.items()):
            for found in _attribute_names(value, subject):
                return found
            # A parameter is a misleading name in a function that is handed many.
            if value is subject and name not in frame.f_code.co_varnames[:frame.f_code.co_argcount]:
                local_name = local_name or name
    module = list(frames[0].f_globals.items()) if frames else ()
    return next((name for name, value in module if value is subject), local_name)


def function_behind(callback: Any) -> Any:
    for _ in range(8):
        if type(callback) is MethodType:
            callback = callback.__func__
        elif type(callback).__name__ == "partial" and type(callback).__module__ == "functools":
            callback = callback.func
        else:
            break
    return callback


def function_name(function: object) -> str:
    """As people know it: `Fetcher.poll`, without any `main.<locals>.`."""
    is_plain = type(function) is FunctionType or type(function).__module__ == "builtins"
    name = getattr(function, "__qualname__", "") if is_plain else ""
    return name.rpartition("<locals>.")[2] or type(function).__name__

"""Puts Python probes in front of the standard library, as invisibly as Python allows."""

from __future__ import annotations

import gc
import sys

from .foreign import c_function

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

#: Bytecode may cache a method without owning it, so none that was ever installed may die.
_installed: list[object] = []


def without_own_frame(error: BaseException) -> None:
    """Call before a bare `raise`. From 3.11 on, the probe is then not in the traceback."""
    error.__traceback__ = error.__traceback__ and error.__traceback__.tb_next


def set_in_builtin_type(owner: type, name: str, value: object, is_early: bool = False) -> None:
    """Changes a type of C's in place, so that its objects, old and new, keep their type.

    `is_early` says that no code of the program's can have cached the old value yet.
    """
    (attributes,) = gc.get_referents(vars(owner))
    _installed.extend((attributes[name], value))
    attributes[name] = value
    # From 3.14 on, even importing `_ctypes` makes libffi open a descriptor.
    # Without a GIL, only `PyType_Modified` takes the lock that guards a type's version.
    if is_early and sys.version_info >= (3, 14) and "t" not in getattr(sys, "abiflags", ""):
        getattr(sys, "_clear_internal_caches")()
    else:
        c_function("PyType_Modified", "iO")(owner)


def like_builtin(original: Any, function: Callable[..., Any]) -> Any:
    """Passes for `original`. Above all, it does not become a method when a class stores it."""
    attributes = {
        "__call__": staticmethod(function),
        "__class__": property(lambda _: type(original)),
        "__doc__": original.__doc__,
        "__module__": original.__module__,
        "__getattr__": lambda _, name: getattr(original, name),
        "__reduce__": lambda _: original.__name__,
        "__repr__": lambda _: repr(original),
    }
    return type(type(original).__name__, (), attributes)()


class Watcher:
    """Sees an attribute being set. Having no getter, it leaves reading it as it was."""

    def __init__(self, name: str, on_set: Callable[[Any, Any], None]) -> None:
        self._name, self._on_set = name, on_set

    def __set__(self, instance: object, value: object) -> None:
        self._on_set(instance, value)
        vars(instance)[self._name] = value


class ImportWatcher:
    """For `sys.meta_path`: calls back when a module has run, so that none is imported early."""

    def __init__(self, callbacks: dict[str, Callable[[], None]]) -> None:
        self._callbacks = callbacks

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name not in self._callbacks:
            return None
        others = [each for each in sys.meta_path if each is not self and hasattr(each, "find_spec")]
        specs = (each.find_spec(name, path, target) for each in others)
        spec = next(filter(None, specs), None)
        loader: Any = spec and spec.loader
        # Only a loader that is this module's alone can be changed.
        if getattr(loader, "name", None) != name:
            return spec

        def exec_module(module: object) -> None:
            del loader.exec_module
            loader.exec_module(module)
            self._callbacks[name]()

        loader.exec_module = exec_module
        return spec

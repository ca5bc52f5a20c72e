"""Finds what the threads of a running process are in the middle of: who waits where, and who holds
what. A `with` block keeps its `__exit__` on the frame's value stack, and a blocked call its
function and arguments, so that is where the answers are.
"""

from __future__ import annotations

import _thread
import sys
import time
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType
from types import MethodDescriptorType, MethodType

from .bytecode import Bytecode
from .process import is_visiting_thread, unpatched
from .task_adoption import adopt_tasks, entered_managers, frames_from

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterator

_LOCK, _sleep = unpatched(_thread, "LockType"), unpatched(time, "sleep")
_LOCKS = (_LOCK, _thread.RLock)
_TAKING = ("acquire", "acquire_lock", "__enter__", "_acquire_restore")


def _lock_behind(manager: object) -> Any:
    condition = getattr(sys.modules.get("threading"), "Condition", ())
    lock = getattr(manager, "_lock") if issubclass(type(manager), condition) else manager
    return lock if issubclass(type(lock), _LOCKS) else None


def _owner_and_depth(rlock: Any) -> tuple[int, int]:
    words = dict(word.split("=") for word in _thread.RLock.__repr__(rlock).split() if "=" in word)
    return int(words["owner"]), int(words["count"])


class _Survey:
    def __init__(self, native: Any) -> None:
        self.native = native
        self.bytecode: dict[CodeType, Bytecode] = {}
        self.simple_queue = getattr(sys.modules.get("_queue"), "SimpleQueue", _LOCK)
        builtins = (BuiltinFunctionType, *BuiltinFunctionType.__subclasses__())
        self.types = (*builtins, MethodDescriptorType, MethodType, *_LOCKS, self.simple_queue)
        condition = getattr(sys.modules.get("threading"), "Condition", _LOCK)
        self.unbound_types = (FunctionType, condition, *condition.__subclasses__())

    def read(self, frame: FrameType) -> Bytecode:
        if frame.f_code not in self.bytecode:
            self.bytecode[frame.f_code] = Bytecode(frame.f_code)
        return self.bytecode[frame.f_code]

    def blocking_call(self, frame: FrameType) -> tuple[str, object]:
        """`l` and a lock, `q` and a SimpleQueue, `s` for a sleep, or `-` for any other call."""
        offset, bytecode = frame.f_lasti, self.read(frame)
        kept, total = bytecode.stack_at(offset)
        values = self.native.stack_values(frame, offset, total, self.types)[kept:]
        function, *arguments = [value for value in values if value is not None] or [None]
        name = getattr(function, "__name__", "") if type(function) is not MethodType else ""
        subject = getattr(function, "__self__", None) or (arguments[0] if arguments else None)
        # From 3.12 on, a `with` that is being entered has the lock itself on the stack.
        if bytecode.enters_context(offset):
            name, subject = "__enter__", subject or function
        if issubclass(type(subject), _LOCKS) and name in _TAKING:
            return "l", subject
        if issubclass(type(subject), self.simple_queue) and name == "get":
            return "q", subject
        return "s" if function is _sleep else "-", None

    def entered_locks(self, frame: FrameType, offset: int) -> Iterator[Any]:
        kept, _ = self.read(frame).stack_at(offset)
        values = self.native.stack_values(frame, offset, kept, self.types + self.unbound_types)
        return (_lock_behind(manager) for manager in entered_managers(values, "__exit__"))

    def acquired_locks(self, frame: FrameType, offset: int) -> Iterator[Any]:
        for first, *attributes in self.read(frame).unreleased(offset):
            value = self.native.local_value(frame, first)
            if value is None:
                value = frame.f_globals.get(first)
            for attribute in attributes:
                value = _stored_attribute(value, attribute)
            yield _lock_behind(value)

    def adopt_holds(self, ident: int, top: FrameType, wanted: object) -> None:
        # A thread that waits on a condition is inside its `with`, yet has let go of its lock.
        given_up = [
            _lock_behind(self.native.local_value(frame, "self"))
            for frame in frames_from(top)
            if frame.f_code.co_name == "wait"
        ]
        for frame in frames_from(top):
            offset = frame.f_lasti
            for lock in (*self.entered_locks(frame, offset), *self.acquired_locks(frame, offset)):
                if lock is None or lock is wanted or any(lock is each for each in given_up):
                    continue
                is_plain = isinstance(lock, _LOCK)
                owner, depth = (ident, int(lock.locked())) if is_plain else _owner_and_depth(lock)
                if owner == ident and depth:
                    self.native.add_hold(ident, lock, frame, offset, depth)


def _stored_attribute(owner: object, name: str) -> object:
    """An attribute, unless getting it would run code of the program's."""
    for base in type(owner).__mro__:
        found = vars(base).get(name)
        if hasattr(type(found), "__get__") and type(found).__name__ != "member_descriptor":
            return None
    try:
        return object.__getattribute__(owner, name)
    except AttributeError:
        return vars(owner).get(name) if issubclass(type(owner), type) else None


def adopt(native: Any) -> None:
    # Threads that only want the GIL show themselves within a switch interval or two.
    _sleep(0.012)
    tops = sys._current_frames()
    own = unpatched(_thread, "get_ident")()
    # From 3.14 on, the program's own main thread may be the one that starts the agent.
    tops[own] = sys._getframe(1)
    if is_visiting_thread():
        del tops[own]
    adopt_tasks(native, {ident: list(frames_from(top)) for ident, top in tops.items()})
    survey = _Survey(native)
    calls = {ident: survey.blocking_call(top) for ident, top in tops.items()}
    for ident, top in tops.items():
        survey.adopt_holds(ident, top, calls[ident][1])
    for ident, (what, subject) in calls.items():
        # An RLock knows its owner, wherever that took it.
        owner, depth = _owner_and_depth(subject) if isinstance(subject, _thread.RLock) else (0, 0)
        if owner in tops:
            native.add_hold(owner, subject, tops[owner], tops[owner].f_lasti, depth)
        native.add_wait(ident, what, subject)

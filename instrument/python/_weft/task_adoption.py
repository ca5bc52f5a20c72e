"""Finds the loops, tasks and asyncio locks of a running process."""

from __future__ import annotations

import gc
import sys
from types import BuiltinFunctionType, FrameType, FunctionType, MethodDescriptorType, MethodType

from . import format as f

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Iterator, Sequence


def frames_from(frame: FrameType | None) -> Iterator[FrameType]:
    while frame:
        yield frame
        frame = frame.f_back


def entered_managers(values: Sequence[Any], exit_name: str) -> Iterator[object]:
    """The subjects of the `with` blocks that have left their exit method on a value stack."""
    for value, following in zip(values, (*values[1:], None)):
        is_bound = issubclass(type(value), (MethodType, BuiltinFunctionType))
        # From 3.14 on, the method and its `self` lie side by side.
        is_unbound = type(value) in (FunctionType, MethodDescriptorType)
        if (is_bound or is_unbound) and getattr(value, "__name__", "") == exit_name:
            yield value.__self__ if is_bound else following


def _tasks_of_running_loops() -> Iterator[Any]:
    """Python 3.14 lists its tasks in C, and gives out only those of one loop."""
    asyncio: Any = sys.modules["asyncio"]
    for top in sys._current_frames().values():
        for frame in frames_from(top):
            if frame.f_code is asyncio.BaseEventLoop.run_forever.__code__:
                yield from asyncio.all_tasks(frame.f_locals["self"])


def existing_tasks() -> list[Any]:
    tasks = sys.modules.get("asyncio.tasks")
    registry = getattr(tasks, "_scheduled_tasks", None) or getattr(tasks, "_all_tasks", None)
    # Copying the set inside is one step, which no other thread can interrupt.
    found = [reference() for reference in list(getattr(registry, "data", ()))]
    if sys.version_info >= (3, 14):
        found += _tasks_of_running_loops()
    return [task for task in found if task is not None and not task.done()]


def _held_by(task: Any) -> Iterator[tuple[object, int, FrameType]]:
    """The locks and semaphores whose `async with` blocks a suspended task is inside."""
    asyncio: Any = sys.modules["asyncio"]
    coroutine = task.get_coro()
    while getattr(coroutine, "cr_await", None) is not None:
        inner = coroutine.cr_await
        values = gc.get_referents(coroutine if sys.version_info >= (3, 11) else coroutine.cr_frame)
        managers = list(entered_managers(values, "__aexit__"))
        # It has yet to get the one that it is entering, and gave up the one that it waits on.
        called = getattr(inner, "__qualname__", "")
        if called in ("_ContextManagerMixin.__aenter__", "Condition.wait", "Condition.wait_for"):
            managers = managers[:-1]
        for manager in managers:
            is_condition = isinstance(manager, asyncio.Condition)
            lock: Any = getattr(manager, "_lock") if is_condition else manager
            if isinstance(lock, asyncio.Lock) and lock.locked():
                yield lock, f.RESOURCE_KIND_LOCK, coroutine.cr_frame
            elif isinstance(lock, asyncio.Semaphore):
                yield lock, f.RESOURCE_KIND_SEMAPHORE, coroutine.cr_frame
        coroutine = inner


def adopt_tasks(native: Any, stacks: dict[int, list[FrameType]]) -> None:
    asyncio: Any = sys.modules.get("asyncio")
    if not hasattr(asyncio, "Handle"):
        return
    tasks = existing_tasks()
    coroutines = [task.get_coro() for task in tasks]
    running = {
        coroutine.cr_frame: task
        for task, coroutine in zip(tasks, coroutines)
        if getattr(coroutine, "cr_running", False)
    }
    for ident, frames in stacks.items():
        for frame in frames:
            if frame in running:
                native.add_step(ident, frame, running[frame], True)
            elif frame.f_code is asyncio.Handle._run.__code__:
                callback = getattr(native.local_value(frame, "self"), "_callback", None)
                if callback is not None:
                    native.add_step(ident, frame, callback, False)
            elif frame.f_code is asyncio.BaseEventLoop.run_forever.__code__:
                native.add_loop(ident)
    for task in tasks:
        native.add_task(task)
        for held in _held_by(task):
            native.add_task_hold(task, *held)

"""The tasks, callbacks and timers of asyncio's loops."""

from __future__ import annotations

import sys
from _weakref import ref

from .. import format as f
from .awaits import awaiting_frames, describe_await
from .names import function_behind, function_name
from .ring import now

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from .stream import Actor, Stream

_STEP_NAMES = ("", "task_wakeup", "__step", "__wakeup")


class _Task:
    def __init__(self, number: int, name: str, alive: object) -> None:
        self.id, self.name, self.alive = number, name, alive
        self.in_step = self.sleeps = self.is_unexplained = False
        self.woken = True
        self.stack = 0
        self.has_timeout = self.joins = False


class Schedule:
    """What is known about a plain callback from when it was scheduled."""

    def __init__(self, waker: int, delay: float) -> None:
        self.waker, self.delay, self.set_at = waker, delay, now()
        self.stack = self.timer = 0


class Loops:
    def __init__(self, stream: Stream, asyncio: Any) -> None:
        self.stream, self.ring = stream, stream.ring
        self._task_types = asyncio.Task, asyncio.tasks._PyTask
        self._tasks: dict[int, _Task] = {}

    def _task_behind(self, callback: Any) -> Any:
        is_builtin = type(callback).__module__ in ("builtins", "_asyncio")
        task = getattr(callback, "__self__", None) if is_builtin else None
        is_step = task is not None and getattr(callback, "__name__", "") in _STEP_NAMES
        return task if is_step and issubclass(type(task), self._task_types) else None

    def _task_id(self, task: object) -> int:
        known = self._tasks.get(id(task))
        return known.id if known else 0

    def task(self, task: Any, creator: Actor | None = None) -> _Task:
        key, stream = id(task), self.stream
        if key not in self._tasks:
            coroutine, tasks = task.get_coro(), self._tasks
            name, number = function_name(coroutine), next(stream.actor_ids)
            stack = stream.stack(creator) if creator else 0
            site = stack or stream.site_of(getattr(coroutine, "cr_code", None))
            kind = f.EVENT_TASK | f.ACTOR_KIND_COROUTINE << 8
            self.ring.emit(kind, number, stream.text(name), site, creator.waker if creator else 0)
            tasks[key] = _Task(number, name, ref(task, lambda _: tasks.pop(key, None)))
        return self._tasks[key]

    def schedule(self, callback: object, delay: float = 0) -> Schedule | None:
        """Returns None for the step of a task."""
        thread, task = self.stream.thread(), self._task_behind(callback)
        if task is not None:
            return self._wake(thread, task, self.task(task, thread))
        schedule = Schedule(0 if delay else thread.waker, delay)
        function = function_behind(callback)
        if delay > 0 and not _is_asyncios(function):
            schedule.stack = self.stream.stack(thread)
            if thread.timer is not None and thread.timer is getattr(function, "__code__", function):
                thread.timer, schedule.timer = None, thread.step
                self.ring.emit_value(f.EVENT_SLEEP, thread.step, schedule.stack, 0, delay)
        return schedule

    def _wake(self, thread: Actor, task: Any, known: _Task) -> None:
        was_woken, known.woken = known.woken, True
        cancelled = task._fut_waiter is not None and task._fut_waiter.cancelled()
        if was_woken or known.in_step or (known.sleeps and not cancelled):
            return
        if known.is_unexplained and thread.is_input:
            self.ring.emit(f.EVENT_IO, known.id, known.stack)
        outcome = f.OUTCOME_CANCELLED if cancelled else f.OUTCOME_DONE
        if thread.is_timeout and known.has_timeout and (cancelled or known.joins):
            outcome = f.OUTCOME_TIMED_OUT
        self.ring.emit(f.EVENT_WAKE | outcome << 8, known.id, thread.waker)

    def begin(self, callback: Any, schedule: Schedule | None) -> Callable[[], None]:
        """Begins a step, and returns the function that ends it."""
        stream, task = self.stream, self._task_behind(callback)
        thread = stream.thread()
        outer = thread.step, thread.cause, thread.base, thread.is_input, thread.timer
        kind = f.EVENT_STEP_BEGIN | (f.NESTED_STEP if thread.step else 0) << 8
        thread.cause, thread.is_input, thread.timer = 0, False, None
        thread.is_timeout = False
        known = None if task is None else self.task(task)
        if known:
            thread.step, known.in_step, known.woken = known.id, True, False
            self._rename(task, known)
        else:
            thread.step = self._callback_actor(thread, function_behind(callback), schedule)
        plain = schedule if schedule and not schedule.stack else None
        waker, ready_at = (plain.waker, plain.set_at + plain.delay) if plain else (0, -1)
        # Above this are the probe's `begin`, `safely`, and the probe that makes the call.
        thread.base = sys._getframe(3)
        self.ring.emit_value(kind, thread.step, thread.id, waker, ready_at)

        def end() -> None:
            is_spent, thread.is_timeout = thread.timer is not None, False
            thread.step, thread.cause, thread.base, thread.is_input, thread.timer = outer
            between = f.BETWEEN_DONE if is_spent else f.BETWEEN_IDLE
            between = self.suspend(task, known) if known else between
            self.ring.emit(f.EVENT_STEP_END | between << 8, thread.id, known.stack if known else 0)

        return end

    def _rename(self, task: Any, known: _Task) -> None:
        name = task.get_name()
        if name != known.name and not name.partition("Task-")[2].isdigit():
            known.name = name
            self.ring.emit(f.EVENT_RENAME, known.id, self.stream.text(name))

    def _callback_actor(self, thread: Actor, function: Any, schedule: Schedule | None) -> int:
        stream, code = self.stream, getattr(function, "__code__", None)
        name, site = stream.text(function_name(function)), stream.site_of(code)
        flags = f.ACTOR_FLAG_INTERNAL if _is_asyncios(function) else 0
        if schedule and schedule.stack:
            thread.timer = code or function
            timer = schedule.timer or next(stream.actor_ids)
            if not schedule.timer:
                at, kind = schedule.set_at, f.EVENT_TASK | f.ACTOR_KIND_TIMER << 8
                self.ring.emit_at(at, kind, timer, name, site, 0, 0)
                self.ring.emit_value(f.EVENT_SLEEP, timer, schedule.stack, 0, schedule.delay, at)
            return timer
        thread.is_input = not schedule
        thread.is_timeout = bool(schedule and schedule.delay and flags and code)
        thread.cause = schedule.waker if schedule and flags else 0
        key = f.EVENT_TASK, thread.id, name, site
        if not stream.cached(key):
            number = stream.cache(key, next(stream.actor_ids))
            self.ring.emit(f.EVENT_TASK | f.ACTOR_KIND_CALLBACK << 8, number, name, site, 0, flags)
        return stream.cached(key)

    def suspend(self, task: Any, known: _Task, is_old: bool = False) -> int:
        """Records what a task does after a step, and returns the `Between` for its end."""
        known.in_step, known.stack, known.has_timeout = False, 0, False
        if task.done():
            error = None if task.cancelled() else task._exception
            if error is not None or task.cancelled():
                outcome = f.OUTCOME_CANCELLED if error is None else f.OUTCOME_FAILED
                name = self.stream.text("" if error is None else type(error).__name__)
                self.ring.emit(f.EVENT_END | outcome << 8, known.id, name)
            return f.BETWEEN_DONE
        frames, future = awaiting_frames(task.get_coro()), task._fut_waiter
        known.stack = self.stream.stack_of(frames)
        if future is None or known.woken:
            return f.BETWEEN_READY
        wait = describe_await(self.stream, frames, future, self._task_id)
        known.is_unexplained, known.sleeps = not wait, False
        if not wait and not is_old:
            return f.BETWEEN_BLOCKED
        (kind, subject), timeout = wait or ((f.EVENT_JOIN, 0), -1)
        known.sleeps = kind == f.EVENT_SLEEP
        known.joins, known.has_timeout = kind == f.EVENT_JOIN, timeout > 0 and not known.sleeps
        self.ring.emit_value(kind, known.id, known.stack, subject, -1 if is_old else timeout)
        return f.BETWEEN_UNKNOWN

    def serve(self, running: bool) -> None:
        stream = self.stream
        thread = stream.thread()
        if not thread.loop:
            is_main = thread.name in ("", "MainThread")
            name = "event loop" if is_main else f"event loop of {thread.name}"
            thread.loop = stream.define_resource(f.RESOURCE_KIND_LOOP, name, stream.stack(thread))
        self.ring.emit(f.EVENT_SERVE, thread.id, thread.loop if running else 0)


def _is_asyncios(function: object) -> bool:
    module = getattr(function, "__module__", None) if hasattr(function, "__code__") else "asyncio"
    return str(module).startswith("asyncio")

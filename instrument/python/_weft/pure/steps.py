"""The steps of asyncio's loops: tasks, callbacks and timers.

Every step runs `begin` and `end`, and most run `schedule`. They are what the pure agent costs, so
they make few calls, and leave their events for the next step to write with its own.
"""

from __future__ import annotations

import sys
from types import FunctionType, MethodType

from .. import format as f
from .names import function_behind, function_name
from .ring import get_ident, now, pack_value, pack_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .stream import Actor
    from .tasks import Tasks

_NESTED = f.EVENT_STEP_BEGIN | f.NESTED_STEP << 8
_MAX_CALLBACKS = 10_000


class Schedule:
    """What is known about a plain callback from when it was scheduled."""

    def __init__(self, waker: int, delay: float) -> None:
        self.waker, self.delay, self.set_at = waker, delay, now()
        self.stack = self.timer = 0


class Steps:
    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.stream, self.ring = tasks, tasks.stream, tasks.stream.ring
        self._threads = self.stream.threads

    def schedule(self, callback: object, delay: float = 0) -> Schedule | None:
        """Returns None for the step of a task."""
        thread = self._threads.get(get_ident()) or self.stream.thread()
        task = self.tasks.stepped_by(callback)
        if task is not None:
            return self.tasks.wake(thread, task)
        schedule = Schedule(0 if delay else thread.waker, delay)
        function = function_behind(callback)
        if delay > 0 and not _is_asyncios(function):
            schedule.stack = self.stream.stack(thread)
            if thread.timer is not None and thread.timer is getattr(function, "__code__", function):
                thread.timer, schedule.timer = None, thread.step
                self.ring.emit_value(f.EVENT_SLEEP, thread.step, schedule.stack, 0, delay)
        return schedule

    def begin(self, callback: Any, schedule: Schedule | None) -> tuple[Any, ...]:
        """Begins a step, and returns what `end` takes."""
        thread = self._threads.get(get_ident()) or self.stream.thread()
        # Under attach, and on uvloop, a loop is first seen when it runs something.
        if not thread.loop:
            self.serve(True)
        outer = thread.step and (thread.step, thread.cause, thread.base, thread.timer)
        task, known, waker, ready_at = self.tasks.stepped_by(callback), None, 0, -1
        thread.cause, thread.timer, thread.is_input, thread.is_timeout = 0, None, False, False
        if task is not None:
            known = self.tasks.resume(task)
            thread.step = known.id
        elif schedule and schedule.stack:
            thread.step = self._timer(thread, function_behind(callback), schedule)
        else:
            thread.step = self._callback(thread, callback, schedule)
            if schedule:
                waker, ready_at = schedule.waker, schedule.set_at + schedule.delay
        # Above this are `safely`, and the probe that makes the call.
        thread.base = sys._getframe(2)
        kind = _NESTED if outer else f.EVENT_STEP_BEGIN
        self.ring.write(pack_value(now(), kind, thread.step, thread.id, waker, ready_at))
        return thread, outer, task, known

    def end(self, step: tuple[Any, ...]) -> None:
        thread, outer, task, known = step
        between, stack = f.BETWEEN_IDLE if thread.timer is None else f.BETWEEN_DONE, 0
        thread.step, thread.cause, thread.base, thread.timer = outer or (0, 0, None, None)
        thread.is_input = thread.is_timeout = False
        if known:
            between = self.tasks.suspend(task, known)
            stack = known.stack
        kind = f.EVENT_STEP_END | between << 8
        self.ring.put_off(pack_words(now(), kind, thread.id, stack, 0, 0, 0))

    def _timer(self, thread: Actor, function: Any, schedule: Schedule) -> int:
        stream, code = self.stream, getattr(function, "__code__", None)
        thread.timer = code or function
        if schedule.timer:
            return schedule.timer
        timer, at = next(stream.actor_ids), schedule.set_at
        name, site = stream.text(function_name(function)), stream.site_of(code)
        self.ring.emit_at(at, f.EVENT_TASK | f.ACTOR_KIND_TIMER << 8, timer, name, site)
        self.ring.emit_value(f.EVENT_SLEEP, timer, schedule.stack, 0, schedule.delay, at)
        return timer

    def _callback(self, thread: Actor, callback: Any, schedule: Schedule | None) -> int:
        """One actor stands for every call of a function on a thread."""
        function = callback.__func__ if type(callback) is MethodType else function_behind(callback)
        code = getattr(function, "__code__", None) if type(function) is FunctionType else None
        found = thread.callbacks.get(id(code) if code else function_name(function_behind(function)))
        actor, is_asyncios, _ = found or self._define_callback(thread, function, code)
        thread.is_input = not schedule
        if schedule and is_asyncios:
            thread.cause, thread.is_timeout = schedule.waker, bool(schedule.delay and code)
        return actor

    def _define_callback(self, thread: Actor, function: Any, code: Any) -> tuple[int, bool, object]:
        stream, function = self.stream, function_behind(function)
        actor, name = next(stream.actor_ids), function_name(function)
        is_asyncios = _is_asyncios(function)
        kind = f.EVENT_TASK | f.ACTOR_KIND_CALLBACK << 8
        flags = f.ACTOR_FLAG_INTERNAL if is_asyncios else 0
        self.ring.emit(kind, actor, stream.text(name), stream.site_of(code), 0, flags)
        if len(thread.callbacks) > _MAX_CALLBACKS:
            thread.callbacks.clear()
        # The code is kept, so that its id stays its own.
        found = thread.callbacks[id(code) if code else name] = actor, is_asyncios, code
        return found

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

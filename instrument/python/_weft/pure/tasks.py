"""asyncio's tasks: their making, their waits, and who wakes them. Like steps.py, it runs often."""

from __future__ import annotations

from _weakref import ref
from types import BuiltinFunctionType, CoroutineType, MethodType

from .. import format as f
from .awaits import awaiting_frames, describe_await
from .names import function_name
from .ring import now, pack_value, pack_words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .stream import Actor, Stream
    from .threads import TimedWait

_STEP_NAMES = frozenset(("task_wakeup", "__step", "__wakeup"))
_MAX_PLACES = 10_000


class Task:
    def __init__(self, number: int, alive: object) -> None:
        self.id, self.alive = number, alive
        self.name = ""
        self.in_step, self.woken = False, True
        #: Where it is suspended, and the kind of its wait event; 0 if it has none.
        self.stack = self.wait_kind = 0
        self.has_timeout = False


class Tasks:
    def __init__(self, stream: Stream, asyncio: Any) -> None:
        self.stream, self.ring = stream, stream.ring
        self._types = asyncio.Task, asyncio.tasks._PyTask
        self._tasks: dict[int, Task] = {}
        #: By the codes and offsets of a chain of awaits: its stack, its wait, which is always the
        #: same, and the codes themselves, so that their ids stay their own.
        self._places: dict[tuple[int, ...], tuple[int, TimedWait, object]] = {}

    def stepped_by(self, callback: Any) -> Any:
        """The task that a loop's callback would step; None for any other callback."""
        kind = type(callback)
        if kind is BuiltinFunctionType or kind is MethodType:
            task = callback.__self__
            is_task = issubclass(type(task), self._types)
            return task if is_task and getattr(callback, "__name__", "") in _STEP_NAMES else None
        is_wrapper = kind.__name__ in ("TaskStepMethWrapper", "TaskWakeupMethWrapper")
        return getattr(callback, "__self__", None) if is_wrapper else None

    def _id_of(self, task: object) -> int:
        known = self._tasks.get(id(task))
        return known.id if known else 0

    def add(self, task: Any, creator: Actor | None = None) -> Task:
        key, stream, coroutine, tasks = id(task), self.stream, task.get_coro(), self._tasks
        name, number = stream.text(function_name(coroutine)), next(stream.actor_ids)
        stack = stream.stack(creator) if creator else 0
        site = stack or stream.site_of(getattr(coroutine, "cr_code", None))
        kind = f.EVENT_TASK | f.ACTOR_KIND_COROUTINE << 8
        self.ring.emit(kind, number, name, site, creator.waker if creator else 0)
        known = tasks[key] = Task(number, ref(task, lambda _: tasks.pop(key, None)))
        return known

    def wake(self, thread: Actor, task: Any) -> None:
        known = self._tasks.get(id(task)) or self.add(task, thread)
        was_woken, known.woken = known.woken, True
        if was_woken or known.in_step:
            return
        future, wait_kind = task._fut_waiter, known.wait_kind
        cancelled = future is not None and future.cancelled()
        if wait_kind == f.EVENT_SLEEP and not cancelled:
            return
        if not wait_kind and thread.is_input:
            self.ring.emit(f.EVENT_IO, known.id, known.stack)
        outcome = f.OUTCOME_CANCELLED if cancelled else f.OUTCOME_DONE
        if thread.is_timeout and known.has_timeout and (cancelled or wait_kind == f.EVENT_JOIN):
            outcome = f.OUTCOME_TIMED_OUT
        kind, waker = f.EVENT_WAKE | outcome << 8, thread.cause or thread.step or thread.id
        # Another thread's event must not lie unwritten, since that thread may run no step.
        write = self.ring.put_off if thread.step else self.ring.write
        write(pack_words(now(), kind, known.id, waker, 0, 0, 0))

    def resume(self, task: Any) -> Task:
        known = self._tasks.get(id(task)) or self.add(task)
        known.in_step, known.woken = True, False
        name = task.get_name()
        if name != known.name:
            known.name = name
            if not name.partition("Task-")[2].isdigit():
                self.ring.emit(f.EVENT_RENAME, known.id, self.stream.text(name))
        return known

    def _finish(self, task: Any, known: Task) -> int:
        known.stack = 0
        error = None if task.cancelled() else task._exception
        if error is not None or task.cancelled():
            outcome = f.OUTCOME_CANCELLED if error is None else f.OUTCOME_FAILED
            name = self.stream.text("" if error is None else type(error).__name__)
            self.ring.emit(f.EVENT_END | outcome << 8, known.id, name)
        return f.BETWEEN_DONE

    def _describe(self, coroutine: Any, future: object, key: Any) -> tuple[int, TimedWait]:
        frames = awaiting_frames(coroutine)
        stack = self.stream.stack_of(frames)
        wait = None if future is None else describe_await(self.stream, frames, future, self._id_of)
        if key and wait and wait[0][0] == f.EVENT_IO:
            if len(self._places) > _MAX_PLACES:
                self._places.clear()
            self._places[key] = stack, wait, [frame.f_code for frame in frames]
        return stack, wait

    def suspend(self, task: Any, known: Task, is_old: bool = False) -> int:
        """Records what a task does after a step, and returns the `Between` for its end."""
        known.in_step = known.has_timeout = False
        if task.done():
            return self._finish(task, known)
        future, key = task._fut_waiter, ()
        awaited = coroutine = task.get_coro()
        while type(awaited) is CoroutineType:
            frame = awaited.cr_frame
            key += (id(awaited.cr_code), frame.f_lasti if frame else -1)
            awaited = awaited.cr_await
        # Only a chain of plain coroutines is wholly told by its key.
        key = key if type(awaited).__name__ == "FutureIter" else ()
        place = self._places.get(key) or self._describe(coroutine, future, key)
        known.stack, wait = place[0], place[1]
        if future is None or known.woken:
            return f.BETWEEN_READY
        if not wait and not is_old:
            known.wait_kind = 0
            return f.BETWEEN_BLOCKED
        (kind, subject), timeout = wait or ((f.EVENT_JOIN, 0), -1)
        known.wait_kind, known.has_timeout = kind, timeout > 0 and kind != f.EVENT_SLEEP
        timeout = -1 if is_old else timeout
        self.ring.put_off(pack_value(now(), kind, known.id, known.stack, subject, timeout))
        return f.BETWEEN_UNKNOWN

"""Where the probes for asyncio and uvloop go."""

from __future__ import annotations

import sys

from .. import format as f
from ..task_adoption import existing_tasks
from .interception import Watcher, without_own_frame
from .steps import Steps
from .tasks import Tasks
from .threads import nanoseconds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .agent import PureAgent
    from .steps import Schedule

_MAX_HANDLES = 100_000


def probe_asyncio(agent: PureAgent, asyncio: Any) -> None:
    stream, safely = agent.stream, agent.safely
    tasks = Tasks(stream, asyncio)
    steps = agent.steps = Steps(tasks)
    schedules: dict[int, Schedule] = {}
    base = asyncio.BaseEventLoop
    run_handle, make_handle = asyncio.Handle._run, asyncio.Handle.__init__
    thread_safe_handle = getattr(asyncio.events, "_ThreadSafeHandle", None)
    call_soon_code, set_loop = base._call_soon.__code__, asyncio.events._set_running_loop

    def note_handle(handle: Any, callback: object, maker: Any) -> None:
        if maker.f_code is call_soon_code or type(handle) is thread_safe_handle:
            schedule = steps.schedule(callback)
        elif isinstance(handle, asyncio.TimerHandle):
            later = maker.f_back and maker.f_back.f_back
            if later and later.f_code is base.call_later.__code__:
                delay = later.f_locals["delay"]
            else:
                delay = maker.f_locals["when"] - handle._loop.time()
            schedule = steps.schedule(callback, max(0, nanoseconds(delay)))
        else:
            schedule = None
        if not schedule:
            schedules.pop(id(handle), None)
            return
        if len(schedules) > _MAX_HANDLES:
            schedules.clear()
        schedules[id(handle)] = schedule

    def __init__(handle: Any, callback: object, args: Any, loop: Any, context: Any = None) -> None:
        make_handle(handle, callback, args, loop, context)
        if handle._source_traceback:
            del handle._source_traceback[-1]
        safely(note_handle, handle, callback, sys._getframe(1))

    def _run(handle: Any) -> None:
        step = safely(steps.begin, handle._callback, schedules.pop(id(handle), None))
        try:
            run_handle(handle)
        except BaseException as error:
            without_own_frame(error)
            raise
        finally:
            if step:
                safely(steps.end, step)

    def _set_running_loop(loop: object) -> None:
        agent.safely(steps.serve, loop is not None)
        set_loop(loop)

    def note_lock(lock: object, locked: bool) -> None:
        thread = stream.thread()
        frames, resource = stream.frames(thread), stream.resource(lock)
        if "_locked" not in vars(lock):
            resource.made_at = stream.stack_of(frames)
            return
        number = stream.resource_id(resource, lock, f.RESOURCE_KIND_LOCK, frames)
        kind = f.EVENT_ACQUIRE if locked else f.EVENT_RELEASE
        stream.ring.emit(kind, thread.step or thread.id, number, stream.stack_of(frames))

    agent.replace(asyncio.Handle, "__init__", __init__)
    agent.replace(asyncio.Handle, "_run", _run)
    agent.replace(asyncio.events, "_set_running_loop", _set_running_loop)
    watcher = Watcher("_locked", lambda lock, locked: agent.safely(note_lock, lock, locked))
    agent.replace(asyncio.Lock, "_locked", watcher)
    for task in existing_tasks():
        known = tasks.add(task)
        known.woken = False
        tasks.suspend(task, known, is_old=True)


def probe_uvloop(agent: PureAgent, uvloop: Any) -> None:
    steps = agent.steps
    if not steps:
        return

    class StandIn:
        """uvloop calls this in place of the callback, and prints it in the callback's place."""

        def __init__(self, callback: Any, schedule: Schedule | None) -> None:
            self._weft = callback, schedule

        def __call__(self, *args: object) -> object:
            step = agent.safely(steps.begin, *self._weft)
            try:
                return self._weft[0](*args)
            except BaseException as error:
                without_own_frame(error)
                raise
            finally:
                if step:
                    agent.safely(steps.end, step)

        def __getattr__(self, name: str) -> object:
            return getattr(self._weft[0], name)

        def __repr__(self) -> str:
            return repr(self._weft[0])

    def scheduling(name: str, position: int) -> None:
        original = getattr(uvloop.Loop, name)

        def schedule(loop: object, *args: Any, **kwargs: object) -> object:
            if len(args) > position and not isinstance(args[position], StandIn):
                callback, delay = args[position], max(0, nanoseconds(args[0])) if position else 0
                stand_in = StandIn(callback, agent.safely(steps.schedule, callback, delay))
                args = (*args[:position], stand_in, *args[position + 1:])
            return original(loop, *args, **kwargs)

        agent.replace(uvloop.Loop, name, schedule)

    scheduling("call_soon", 0)
    scheduling("call_soon_threadsafe", 0)
    scheduling("call_later", 1)
    agent.warn("Without the native part, the I/O callbacks of uvloop are not recorded.")

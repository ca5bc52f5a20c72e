"""Threads, and the calls in which they wait."""

from __future__ import annotations

import _thread
import sys
import time

from .. import format as f
from ..process import native_id
from .interception import like_builtin, without_own_frame
from .names import function_behind, function_name, variables_of
from .ring import get_ident, now

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any, Callable, Optional, Sequence, Tuple

    from .agent import PureAgent
    from .stream import Actor, Stream

    #: A wait event's kind with its detail, and its third word.
    Wait = Tuple[int, int]
    #: A wait and its time-out in nanoseconds; None for a call that will not wait.
    TimedWait = Optional[Tuple[Wait, float]]

OWNERS = ("OWNS", "BUILDS", "PARKS", "RELEASES", "SUBMITS")


def nanoseconds(seconds: object) -> float:
    return seconds * 1e9 if isinstance(seconds, (int, float)) and 0 <= seconds < 1e10 else -1


def wait_at(stream: Stream, frames: Sequence[FrameType]) -> Wait:
    """What is really being waited for, when the library makes a thread or task wait."""
    (action, kind, reason), frame = stream.entrance(frames) or (("", 0, 0), frames[0])
    owner = variables_of(frame).get("self")
    if action in OWNERS:
        resource = stream.resource_id(stream.resource(owner), owner, kind, frames)
        return f.EVENT_WAIT | reason << 8, resource
    if action in ("JOINS", "JOINS_SEVERAL"):
        target = stream.threads.get(getattr(owner, "_ident", 0))
        return f.EVENT_JOIN, target.id if target else 0
    name = {"STARTS": "thread start", "IMPORTS": "import"}.get(action, "standard library")
    key = f.EVENT_RESOURCE, name
    if not stream.cached(key):
        stream.cache(key, stream.define_resource(f.RESOURCE_KIND_EVENT, name))
    return f.EVENT_WAIT, stream.cached(key)


def waiting(
    agent: PureAgent, call: Callable[..., Any], describe: Callable[..., TimedWait]
) -> Callable[..., Any]:
    """`call`, recorded as the wait that `describe` makes of the same arguments."""
    stream = agent.stream

    def begin(args: Any, kwargs: Any) -> tuple[Actor, int, int, float] | None:
        try:
            described = describe(*args, **kwargs)
        except TypeError as error:
            # The arguments do not fit, which the call itself will say.
            if error.__traceback__ and not error.__traceback__.tb_next:
                return None
            raise
        if not described:
            return None
        ((kind, subject), timeout), thread = described, stream.thread()
        stream.ring.emit_value(kind, thread.id, stream.stack(thread), subject, timeout)
        thread.is_waiting, thread.computes = True, 0
        return thread, kind, subject, now() + timeout if timeout >= 0 else float("inf")

    def end(wait: tuple[Actor, int, int, float], outcome: int) -> None:
        thread, kind, subject, due = wait
        thread.is_waiting, joined = False, subject if kind == f.EVENT_JOIN else 0
        if now() >= due:
            if kind == f.EVENT_SLEEP or outcome != f.OUTCOME_DONE:
                agent.sampler.gil.after_wait(thread, int(due))
            if kind != f.EVENT_SLEEP:
                outcome, joined = f.OUTCOME_TIMED_OUT, 0
        stream.ring.emit(f.EVENT_RESUME | outcome << 8, thread.id, joined)

    def probe(*args: object, **kwargs: object) -> object:
        wait, outcome = agent.safely(begin, args, kwargs), f.OUTCOME_FAILED
        try:
            result = call(*args, **kwargs)
            outcome = f.OUTCOME_TIMED_OUT if result is False else f.OUTCOME_DONE
            return result
        except BaseException as error:
            without_own_frame(error)
            raise
        finally:
            if wait:
                agent.safely(end, wait, outcome)

    return probe


def probe_sleep(agent: PureAgent) -> None:
    def describe(*args: object, **_: object) -> TimedWait:
        return (f.EVENT_SLEEP, 0), nanoseconds(args[0] if args else None)

    agent.replace(time, "sleep", like_builtin(time.sleep, waiting(agent, time.sleep, describe)))


def thread_name(thread: Any) -> str:
    name = thread.name
    if not name.partition("Thread-")[2].isdigit():
        return name
    target = getattr(thread, "_target", None)
    detail = function_name(function_behind(target)) if target else type(thread).__name__
    return name if detail == "Thread" else f"{name} ({detail})"


def probe_threading(agent: PureAgent, threading: Any) -> None:
    stream = agent.stream
    starter = "_start_joinable_thread" if sys.version_info >= (3, 13) else "_start_new_thread"
    original = getattr(threading, starter)

    def origin() -> tuple[int, int]:
        parent = stream.thread()
        return stream.stack(parent), parent.step or parent.id

    def begin(thread: Any, origin: tuple[int, int]) -> None:
        flags = f.ACTOR_FLAG_DAEMON if thread.daemon else 0
        ident, name = get_ident(), thread_name(thread)
        stream.add_thread(ident, native_id(), flags, name, *origin).cpu = 0

    def end() -> None:
        thread = stream.threads.pop(get_ident(), None)
        if thread:
            stream.ring.emit_value(f.EVENT_CPU, thread.id, 0, 0, time.thread_time_ns())
            stream.ring.emit(f.EVENT_END, thread.id)

    def start(bootstrap: Any, *args: object, **kwargs: object) -> object:
        started_at = agent.safely(origin)

        def run() -> None:
            agent.safely(begin, bootstrap.__self__, started_at)
            try:
                bootstrap()
            finally:
                agent.safely(end)

        return original(run, *args, **kwargs)

    def describe_join(_: object, timeout: object = None) -> TimedWait:
        return wait_at(stream, stream.frames(stream.thread())), nanoseconds(timeout)

    agent.replace(threading, starter, start)
    handle = getattr(_thread, "_ThreadHandle", None)
    if handle:
        agent.replace_method(handle, "join", waiting(agent, handle.join, describe_join))
        shutdown = waiting(agent, threading._thread_shutdown, lambda: ((f.EVENT_JOIN, 0), -1))
        agent.replace(threading, "_thread_shutdown", shutdown)

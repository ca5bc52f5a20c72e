"""Works out what a suspended task awaits, from the coroutines that it is suspended in."""

from __future__ import annotations

import gc

from .. import format as f
from .names import variables_of
from .stream import MAX_DEPTH
from .threads import OWNERS, nanoseconds, wait_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any, Callable

    from .stream import Stream
    from .threads import TimedWait

_FRAME_AND_AWAITED = {
    "coroutine": ("cr_frame", "cr_await"),
    "generator": ("gi_frame", "gi_yieldfrom"),
    "async_generator": ("ag_frame", "ag_await"),
}
#: These have no attribute for what they wrap, but it is the first thing that they refer to.
_WRAPPERS = "async_generator_asend async_generator_athrow anext_awaitable coroutine_wrapper".split()


def awaiting_frames(coroutine: Any) -> list[FrameType]:
    """Innermost first."""
    frames = []
    while True:
        kind = type(coroutine).__name__
        if kind in _WRAPPERS:
            coroutine = gc.get_referents(coroutine)[0]
        elif kind in _FRAME_AND_AWAITED:
            frame, awaited = _FRAME_AND_AWAITED[kind]
            frames.append(getattr(coroutine, frame))
            coroutine = getattr(coroutine, awaited)
        else:
            break
    return [frame for frame in reversed(frames) if frame][:MAX_DEPTH]


def describe_await(
    stream: Stream, frames: list[FrameType], future: object, task_id: Callable[[object], int]
) -> TimedWait:
    """None where nothing is known but that it waits for `future`."""
    roles = [stream.roles.get(id(frame.f_code), ("",))[0] for frame in frames]
    limits = [variables_of(frame) for frame, role in zip(frames, roles) if role == "LIMITS"]
    timeout = nanoseconds(limits[0].get("timeout")) if limits else -1
    (action, kind, _), frame = stream.entrance(frames) or (("", 0, 0), None)
    if frame and action == "SLEEPS":
        return (f.EVENT_SLEEP, 0), nanoseconds(variables_of(frame).get("delay"))
    if frame and action == "READS":
        return (f.EVENT_IO, stream.text(frame.f_code.co_name)), 0
    if action in OWNERS or action == "JOINS_SEVERAL":
        # Taking a condition's lock is a wait for that lock.
        is_lock = stream.roles[id(frames[0].f_code)][1] == f.RESOURCE_KIND_LOCK
        if is_lock and kind == f.RESOURCE_KIND_CONDITION:
            frames = [frames[0], *(each for each, role in zip(frames, roles) if not role)]
        return wait_at(stream, frames), timeout
    target = task_id(limits[0].get("fut") if roles[:1] == ["LIMITS"] else future)
    return ((f.EVENT_JOIN, target), timeout) if target or timeout >= 0 else None

"""Works out what a suspended task awaits, from the coroutines that it is suspended in."""

from __future__ import annotations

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


def awaiting_frames(coroutine: Any) -> list[FrameType]:
    """Innermost first."""
    frames = []
    while type(coroutine).__name__ in ("coroutine", "generator"):
        is_generator = type(coroutine).__name__ == "generator"
        frames.append(coroutine.gi_frame if is_generator else coroutine.cr_frame)
        coroutine = coroutine.gi_yieldfrom if is_generator else coroutine.cr_await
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

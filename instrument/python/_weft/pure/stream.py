"""Gives strings, stacks, actors and resources their ids."""

from __future__ import annotations

import sys
from _weakref import ref
from itertools import count

from .. import format as f
from ..process import native_id
from .names import name_of
from .ring import Ring, get_ident

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType, FrameType
    from typing import Any, Iterable, Sequence

    from ..roles import Role

MAX_DEPTH = 48
_MAX_CACHED = 30_000
#: A flight recorder keeps 6,000 names of spans and tasks, so they must be forgotten before that.
_MAX_TEXTS = 2000
_OWN_FILES = __file__.rpartition("pure")[0]


class Actor:
    """A thread, and the step that it is in."""

    def __init__(self, number: int, name: str, ident: int, tid: int) -> None:
        self.id, self.name, self.ident, self.tid = number, name, ident, tid
        self.is_waiting = False
        #: What the sampler last read: CPU time, its growth since the turn before, and when.
        self.cpu, self.cpu_gain, self.read_at, self.recorded_cpu = -1, 0, 0, 0
        self.place: object = None
        #: Above zero if it was lately seen pre-empted.
        self.computes = 0
        #: By function: its actor, whether it is asyncio's own, and its code.
        self.callbacks: dict[object, tuple[int, bool, object]] = {}
        self.step = self.cause = self.loop = 0
        #: The frame that runs the step. Stacks stop short of it.
        self.base: FrameType | None = None
        self.is_input = self.is_timeout = False
        self.timer: Any = None

    @property
    def waker(self) -> int:
        return self.cause or self.step or self.id


class Resource:
    def __init__(self) -> None:
        self.id = self.made_at = self.holder = self.depth = self.parked = 0
        self.hidden: bool | None = None
        self.alive: object = None


class Stream:
    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.roles: dict[int, Role] = {}
        self.threads: dict[int, Actor] = {}
        self._ids: dict[object, int] = {}
        self._text_ids: dict[str, int] = {}
        self._resources: dict[int, Resource] = {}
        self._texts, self._frames, self._stacks = count(1), count(1), count(1)
        self.actor_ids, self._resource_ids = count(1), count(1)

    def cached(self, key: object) -> int:
        return self._ids.get(key, 0)

    def cache(self, key: object, number: int) -> int:
        if len(self._ids) > _MAX_CACHED:
            self._ids.clear()
        self._ids[key] = number
        return number

    def text(self, string: str) -> int:
        number = self._text_ids.get(string, 0)
        if string and not number:
            number = next(self._texts)
            self.ring.emit_text(number, string)
            if len(self._text_ids) >= _MAX_TEXTS:
                self._text_ids.clear()
            self._text_ids[string] = number
        return number

    def push(self, caller: int, code: CodeType, line: int) -> int:
        name = getattr(code, "co_qualname", code.co_name)
        key = caller, name, code.co_filename, line
        stack = self._ids.get(key, 0)
        if not stack:
            frame, stack = next(self._frames), next(self._stacks)
            self.ring.emit(f.EVENT_FRAME, frame, self.text(name), self.text(code.co_filename), line)
            self.ring.emit(f.EVENT_STACK, stack, caller, frame)
            self.cache(key, stack)
        return stack

    def stack_of(self, frames: Sequence[FrameType]) -> int:
        """`frames` are innermost first."""
        stack = 0
        for frame in reversed(frames):
            stack = self.push(stack, frame.f_code, frame.f_lineno or 0)
        return stack

    def site_of(self, code: CodeType | None) -> int:
        return self.push(0, code, code.co_firstlineno) if code else 0

    def frames(self, thread: Actor, top: FrameType | None = None) -> list[FrameType]:
        """The program's frames on a thread, innermost first."""
        frame, frames = top or sys._getframe(1), []
        while frame and frame is not thread.base and len(frames) < MAX_DEPTH:
            if not frame.f_code.co_filename.startswith(_OWN_FILES):
                frames.append(frame)
            frame = frame.f_back
        return frames

    def stack(self, thread: Actor) -> int:
        return self.stack_of(self.frames(thread))

    def add_thread(self, ident: int, tid: int, flags: int, name: str, *origin: int) -> Actor:
        """`origin` is the stack that started it, and the parent."""
        thread = self.threads[ident] = Actor(next(self.actor_ids), name, ident, tid)
        stack, parent = origin or (0, 0)
        self.ring.emit(f.EVENT_THREAD | flags << 8, thread.id, self.text(name), stack, parent, tid)
        return thread

    def thread(self) -> Actor:
        ident = get_ident()
        return self.threads.get(ident) or self.add_thread(ident, native_id(), 0, "")

    def resource(self, subject: object) -> Resource:
        key = id(subject)
        resource = self._resources.get(key)
        if not resource:
            resource = self._resources[key] = Resource()
            resources = self._resources
            resource.alive = ref(subject, lambda _: resources.pop(key, None))
        return resource

    def resource_id(
        self, resource: Resource, known_as: object, kind: int, frames: Sequence[FrameType]
    ) -> int:
        if not resource.id:
            outside = [frame for frame in frames if id(frame.f_code) not in self.roles]
            name = "" if kind == f.RESOURCE_KIND_FUTURE else name_of(known_as, outside)
            stack = resource.made_at or (0 if name else self.stack_of(frames))
            resource.id = self.define_resource(kind, name, stack)
        return resource.id

    def define_resource(self, kind: int, name: str, stack: int = 0) -> int:
        number, capacity = next(self._resource_ids), int(kind <= f.RESOURCE_KIND_REENTRANT_LOCK)
        self.ring.emit(f.EVENT_RESOURCE | kind << 8, number, self.text(name), stack, capacity)
        return number

    def entrance(self, frames: Iterable[FrameType]) -> tuple[Role, FrameType] | None:
        """The function of the library that the program itself called, and its role."""
        found = None
        for frame in frames:
            role = self.roles.get(id(frame.f_code))
            if not role or role[0] in ("LIMITS", "CHAINS"):
                break
            found = role, frame
            if role[0] in ("JOINS", "STARTS"):
                break
        return found

    def forget(self) -> None:
        self._resources.clear()
        self._text_ids.clear()
        self._ids.clear()

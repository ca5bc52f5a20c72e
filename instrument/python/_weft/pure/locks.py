"""Lock and RLock, and through them everything that the threading module builds from locks."""

from __future__ import annotations

import _thread

from .. import format as f
from .interception import without_own_frame
from .names import variables_of
from .threads import OWNERS, nanoseconds, wait_at, waiting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from .agent import PureAgent
    from .stream import Resource
    from .threads import TimedWait


class _Locks:
    def __init__(self, agent: PureAgent, lock_type: Any, kind: int) -> None:
        self.agent, self.stream, self.type, self.kind = agent, agent.stream, lock_type, kind

    def entry(self, lock: object) -> Resource:
        """A lock is the user's unless the library takes it for its own ends."""
        stream = self.stream
        resource = stream.resource(lock)
        if resource.hidden is not None:
            return resource
        frames = stream.frames(stream.thread())
        entrance, known_as = stream.entrance(frames), lock
        resource.hidden = bool(entrance) or self.is_threadings_own(frames)
        if entrance and entrance[0][0] in OWNERS and entrance[0][1] == f.RESOURCE_KIND_CONDITION:
            known_as = variables_of(entrance[1]).get("self")
            resource.hidden = getattr(known_as, "_lock", None) is not lock
        if not resource.hidden:
            stream.resource_id(resource, known_as, self.kind, frames)
        return resource

    @staticmethod
    def is_threadings_own(frames: list[Any]) -> bool:
        return bool(frames) and frames[0].f_globals.get("__name__") == "threading"

    def describe(self, lock: object, blocking: object = True, timeout: object = -1) -> TimedWait:
        resource, thread = self.entry(lock), self.stream.thread()
        wait = f.EVENT_WAIT, resource.id
        if resource.hidden:
            frames = self.stream.frames(thread)
            wait = wait_at(self.stream, frames)
            if variables_of(frames[0]).get("waiter") is lock:
                resource.parked = thread.id
            else:
                wait = wait[0] & 0xFF, wait[1]
        return wait, nanoseconds(timeout)

    def acquired(self, lock: object, depth: int) -> None:
        resource, thread = self.entry(lock), self.stream.thread()
        if resource.hidden:
            return
        if resource.holder == thread.id and self.kind == f.RESOURCE_KIND_REENTRANT_LOCK:
            resource.depth += depth
        else:
            resource.holder, resource.depth = thread.id, depth
            stack = self.stream.stack(thread)
            self.stream.ring.emit(f.EVENT_ACQUIRE, thread.id, resource.id, stack)

    def releasing(self, lock: object, wholly: bool) -> None:
        resource, thread = self.stream.resource(lock), self.stream.thread()
        if resource.parked:
            self.stream.ring.emit(f.EVENT_WAKE, resource.parked, thread.waker)
        is_reentrant = self.kind == f.RESOURCE_KIND_REENTRANT_LOCK
        if not resource.holder or (is_reentrant and resource.holder != thread.id):
            return
        resource.depth = 0 if wholly else resource.depth - 1
        if resource.depth <= 0:
            resource.holder = 0
            self.stream.ring.emit(f.EVENT_RELEASE, thread.id, resource.id)

    def acquire(self, original: Callable[..., Any]) -> Callable[..., Any]:
        safely, attempt = self.agent.safely, self.type.acquire
        block = waiting(self.agent, original, self.describe)

        def acquire(lock: object, /, *args: Any, **kwargs: Any) -> object:
            try:
                if (args or kwargs) and not _may_wait(*args, **kwargs):
                    taken = original(lock, *args, **kwargs)
                else:
                    taken = attempt(lock, False) or block(lock, *args, **kwargs)
            except BaseException as error:
                without_own_frame(error)
                raise
            try:
                if taken:
                    safely(self.acquired, lock, 1)
            except BaseException:
                # A signal came in between. The caller cannot know that it has the lock.
                lock.release()  # type: ignore
                raise
            return taken

        return acquire

    def release(self, original: Callable[..., Any], wholly: bool) -> Callable[..., Any]:
        def release(lock: object, /, *args: object, **kwargs: object) -> object:
            try:
                try:
                    self.agent.safely(self.releasing, lock, wholly)
                finally:
                    result = original(lock, *args, **kwargs)
            except BaseException as error:
                without_own_frame(error)
                raise
            return result

        return release

    def restore(self, original: Callable[..., Any]) -> Callable[..., Any]:
        def describe(lock: object, _: object) -> TimedWait:
            return self.describe(lock) if self.entry(lock).holder else None

        block = waiting(self.agent, original, describe)

        def restore(lock: object, saved: tuple[int, int]) -> None:
            block(lock, saved)
            self.agent.safely(self.acquired, lock, saved[0])

        return restore


def _may_wait(*args: object, **kwargs: object) -> bool:
    """False also for arguments that are odd or wrong: the lock itself must judge those."""
    given = {**dict(zip(("blocking", "timeout"), args)), **kwargs}
    if len(given) != len(args) + len(kwargs):
        return False
    blocking, timeout = given.pop("blocking", True), given.pop("timeout", -1)
    is_timeout = nanoseconds(timeout) > 0 or (isinstance(timeout, int) and timeout == -1)
    return not given and blocking is True and is_timeout


def probe_locks(agent: PureAgent) -> None:
    kinds = {_thread.LockType: f.RESOURCE_KIND_LOCK, _thread.RLock: f.RESOURCE_KIND_REENTRANT_LOCK}
    for lock_type, kind in kinds.items():
        locks, probes = _Locks(agent, lock_type, kind), {}
        for name, method in vars(lock_type).items():
            if name in ("acquire", "acquire_lock", "__enter__"):
                probes[name] = locks.acquire(method)
            elif name in ("release", "release_lock", "__exit__", "_release_save"):
                probes[name] = locks.release(method, wholly=name == "_release_save")
            elif name == "_acquire_restore":
                probes[name] = locks.restore(method)
        for name, probe in probes.items():
            agent.replace_method(lock_type, name, probe)


def probe_simple_queue(agent: PureAgent, queue: Any) -> None:
    stream, simple, put = agent.stream, queue.SimpleQueue, queue.SimpleQueue.put

    def describe(items: Any, block: object = True, timeout: object = None) -> TimedWait:
        if not block or not simple.empty(items):
            return None
        frames = stream.frames(stream.thread())
        number = stream.resource_id(stream.resource(items), items, f.RESOURCE_KIND_QUEUE, frames)
        return (f.EVENT_WAIT | f.WAIT_REASON_WORK << 8, number), nanoseconds(timeout)

    def signal(items: object) -> None:
        number, thread = stream.resource(items).id, stream.thread()
        if number and simple.empty(items):
            stream.ring.emit(f.EVENT_SIGNAL, thread.step or thread.id, number, stream.stack(thread))

    def put_and_signal(items: object, /, *args: object, **kwargs: object) -> None:
        agent.safely(signal, items)
        put(items, *args, **kwargs)

    agent.replace_method(simple, "get", waiting(agent, simple.get, describe))
    agent.replace_method(simple, "put", put_and_signal)

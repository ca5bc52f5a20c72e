"""Sets up the probes that are written in Python."""

from __future__ import annotations

import os
import sys

from .. import format as f
from ..agent import UNKNOWN_LOOPS, Agent
from ..process import existing_threads
from ..roles import roles_in
from ..session import Session
from .interception import ImportWatcher, like_builtin, set_in_builtin_type
from .locks import probe_locks, probe_simple_queue
from .loop_probes import probe_asyncio, probe_uvloop
from .ring import Ring, fork_witness, get_ident, now
from .sampler import Sampler, current_frames
from .stream import Stream
from .threads import probe_sleep, probe_threading, thread_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from .steps import Steps

_INSTALLERS: dict[str, Callable[[PureAgent, Any], None] | None] = {
    "_frozen_importlib": None,
    "threading": probe_threading,
    "queue": probe_simple_queue,
    "concurrent.futures._base": None,
    "concurrent.futures.thread": None,
    "asyncio": probe_asyncio,
    "uvloop": probe_uvloop,
}
_FORK_NS = 50e6
_watches_forks = False
#: Handlers of forks cannot be taken back, so they serve whichever agent is the latest.
_latest: Any = None


class PureAgent(Agent):
    def __init__(
        self,
        session: Session,
        reason: str,
        on_stop: Callable[[], None],
        on_fork: Callable[[], None],
    ) -> None:
        super().__init__(session)
        self.steps: Steps | None = None
        self._reason, self._on_stop = reason, on_stop
        self._codes: list[object] = []
        self._ring, self._unforked = Ring(session, on_stop), fork_witness()
        self.stream = Stream(self._ring)
        self.sampler = Sampler(self.stream, self.safely)
        self._forks_until = 0.0
        global _watches_forks, _latest
        _latest = self
        self._is_early = not session.attached and not _watches_forks
        if not _watches_forks and hasattr(os, "register_at_fork"):
            _watches_forks = True
            os.register_at_fork(
                before=lambda: _latest.before_fork(),
                after_in_parent=lambda: _latest.after_fork(),
                after_in_child=on_fork,
            )

    def start(self) -> None:
        self.describe_process(f.FEATURE_LOCKS | f.FEATURE_ALL_STEPS | f.FEATURE_SAMPLES)
        self.warn(
            "GIL data is absent, except for waits inferred from samples. Collections, peers, "
            "requests, pool jobs and semaphore holds are not recorded. The native part of the "
            f"Python agent is not in use, because {self._reason}."
        )
        for ident, tid, flags, thread in existing_threads(self.session.attached):
            name = thread if isinstance(thread, str) else thread_name(thread)
            self.stream.add_thread(ident, tid, flags, name)
        installers = {name: lambda name=name: self._add_probes(name) for name in _INSTALLERS}
        for name in (*UNKNOWN_LOOPS, "gevent", "trio", "curio", "twisted.internet.base"):
            installers[name] = lambda name=name: self.warn_of_loop(name)
        for install in installers.values():
            install()
        watcher: Any = ImportWatcher(installers)
        sys.meta_path.insert(0, watcher)
        self.on_stop(lambda: sys.meta_path.remove(watcher))
        probe_sleep(self)
        self.install("_thread", lambda _: probe_locks(self))
        if self.session.attached:
            self.safely(self._describe_parked_threads)
        self.replace(sys, "_current_frames", like_builtin(current_frames, self._program_frames))
        self.stream.ring.on_look = self._resume_sampler
        self.sampler.start()

    def _program_frames(self) -> dict[int, Any]:
        tops = current_frames()
        tops.pop(self.sampler.ident, None)
        tops[get_ident()] = sys._getframe(1)
        return tops

    def before_fork(self) -> None:
        """Python warns of a fork in a process with threads, and the sampler must not count."""
        if self.pid == os.getpid():
            self._forks_until = float("inf")
            self.sampler.stop()

    def after_fork(self) -> None:
        # From 3.12 on, Python may count the threads only after this handler.
        self._forks_until = now() + _FORK_NS if sys.version_info >= (3, 12) else 0
        self._resume_sampler()

    def _resume_sampler(self) -> None:
        if now() > self._forks_until and self.pid == os.getpid():
            self.sampler.start()

    def _add_probes(self, name: str) -> None:
        def add(module: Any) -> None:
            for code, role in roles_in(name, module):
                self._codes.append(code)
                self.stream.roles[id(code)] = role
            installer = _INSTALLERS[name]
            if installer:
                installer(self, module)

        self.install(name, add)

    def _describe_parked_threads(self) -> None:
        """Says where each thread stands. No probe would see an old wait end, so none is begun."""
        stream = self.stream
        for ident, top in sys._current_frames().items():
            thread = stream.threads.get(ident)
            if thread:
                stack = stream.stack_of(stream.frames(thread, top))
                self.emit(f.EVENT_MARK, 0, thread.id, stack, self.text("here when Weft attached"))

    def safely(self, probe: Callable[..., Any], *args: object) -> Any:
        """Runs a probe. An error of its own switches the agent off, unseen by the program."""
        page = self._unforked
        if not (self._ring.is_open and (page[0] if page else self.pid == os.getpid())):
            return None
        try:
            return probe(*args)
        except (RecursionError, MemoryError):
            return None
        except Exception as error:
            traceback: Any = error.__traceback__
            while traceback:
                module = traceback.tb_frame.f_globals.get("__name__", "")
                # The program's code can run inside a probe only as a signal handler.
                if not module.startswith(("_weft", "asyncio", "threading")):
                    raise
                traceback = traceback.tb_next
            self.warn(f"The Python agent failed and switched itself off: {error!r}.")
            self._on_stop()
            return None

    def replace_method(self, owner: type, name: str, probe: Callable[..., Any]) -> None:
        original = vars(owner)[name]
        probe.__name__, probe.__qualname__ = name, original.__qualname__
        set_in_builtin_type(owner, name, probe, self._is_early)
        self.on_stop(lambda: set_in_builtin_type(owner, name, original))

    def text(self, string: str) -> int:
        return self.stream.text(string)

    def emit(self, kind: int, detail: int, *words: int) -> None:
        self.stream.ring.emit(kind | detail << 8, *words)

    def annotate(self, kind: int, name: str, value: float) -> None:
        thread = self.stream.thread()
        # The first frame that is not the agent's is weft.py's.
        stack = self.stream.stack_of(self.stream.frames(thread)[1:])
        words = thread.step or thread.id, stack, self.text(name)
        if kind == f.EVENT_SLICE_BEGIN:
            self.emit(kind, 0, *words, int(value))
        else:
            self.stream.ring.emit_value(kind, *words, value)

    def is_abandoned(self) -> bool:
        return self.stream.ring.is_asked_to_stop()

    def finish(self, detached: bool) -> None:
        ring, is_ours = self.stream.ring, self.pid == os.getpid()
        if is_ours:
            self._forks_until = float("inf")
            self.sampler.stop()
            self.emit(f.EVENT_FINISH, detached)
        ring.close(is_ours)
        self.stream.forget()
        if ring.recorder_vanished:
            self.session.clean_up_after_recorder()

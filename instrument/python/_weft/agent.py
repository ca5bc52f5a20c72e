"""What the native agent and the pure-Python one have in common."""

from __future__ import annotations

import os
import sys

from . import format as f
from .process import process_name, runtime_name
from .session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any, Callable

    Installer = Callable[[Any], None]

API_DEPTH = 3
MISSING = object()
#: Modules with event loops that turn in C, where the agent cannot notice them.
UNKNOWN_LOOPS = "eventlet tkinter wx PyQt5 PyQt6 PySide2 PySide6 gi.overrides.GLib".split()
STANDARD_LIBRARY = os.path.dirname(getattr(os, "__file__", ""))
#: A fork inherits this module, and so finds the pid of an ancestor here.
_LOADED_IN = os.getpid()


class Agent:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.pid = os.getpid()
        self._undo: list[Callable[[], object]] = []
        self._span_numbers = iter(range(sys.maxsize))
        self._not_stopped = {True}

    def start(self) -> None:
        raise NotImplementedError

    def finish(self, detached: bool) -> None:
        """Ends the stream and closes the ring."""
        raise NotImplementedError

    def text(self, string: str) -> int:
        raise NotImplementedError

    def emit(self, kind: int, detail: int, *words: int) -> None:
        raise NotImplementedError

    def annotate(self, kind: int, name: str, value: float) -> None:
        """Records an event of the user's, whose code is `API_DEPTH` frames above this method."""
        raise NotImplementedError

    def is_abandoned(self) -> bool:
        """Whether the recorder has finished with an agent that has not noticed yet."""
        return False

    # weft.py calls these four. Users keep copies of that file, so they must stay as they are.

    def mark(self, name: str) -> None:
        self.annotate(f.EVENT_MARK, name, 0)

    def tick(self, name: str, period: object) -> None:
        is_period = isinstance(period, (int, float)) and 0 < period < 1e9
        self.annotate(f.EVENT_TICK, name, period * 1e9 if is_period else -1)  # type: ignore

    def begin_span(self, name: str) -> int:
        number = next(self._span_numbers) % 0xFFFFFFFF + 1
        self.annotate(f.EVENT_SLICE_BEGIN, name, number)
        return number

    def end_span(self, number: int) -> None:
        self.emit(f.EVENT_SLICE_END, 0, number)

    def stop(self, detached: bool) -> bool:
        """Returns False if another thread is already at it."""
        # A lock would be recorded as if it were the program's.
        try:
            self._not_stopped.pop()
        except KeyError:
            return False
        self.finish(detached)
        while self._undo:
            try:
                self._undo.pop()()
            except Exception:
                # The program has changed the same thing since; what is left of ours is inert.
                pass
        return True

    def at_exit(self) -> None:
        """Python has run the program's exit handlers, and will now finalise its objects."""
        self.stop(detached=False)

    def on_stop(self, undo: Callable[[], object]) -> None:
        self._undo.append(undo)

    def replace(self, owner: Any, name: str, value: object) -> None:
        """Sets an attribute of a class or module for as long as the recording lasts."""
        before = vars(owner).get(name, MISSING)

        def undo() -> None:
            if vars(owner).get(name) is value:
                delattr(owner, name) if before is MISSING else setattr(owner, name, before)

        setattr(owner, name, value)
        self.on_stop(undo)

    def warn(self, sentence: str) -> None:
        self.emit(f.EVENT_WARNING, 0, self.text(sentence))

    def warn_of_loop(self, name: str) -> None:
        if name in sys.modules:
            self.warn(
                f"The program loaded {name}, whose event loop is not recorded. Nothing shows if "
                "one of its tasks or callbacks holds up the others."
            )

    def describe_process(self, features: int) -> None:
        if self.session.attached:
            features |= f.FEATURE_ATTACHED
        if self.pid != _LOADED_IN:
            features |= f.FEATURE_FORKED
        name, runtime = self.text(process_name()), self.text(runtime_name())
        self.emit(f.EVENT_PROCESS, features, self.pid, os.getppid(), name, runtime)

    def install(self, name: str, installer: Installer) -> None:
        """Adds probes to a module, unless it is one of the program's with the same name."""
        module: ModuleType | None = sys.modules.get(name)
        file = getattr(module, "__file__", None) or STANDARD_LIBRARY
        is_package = name == "uvloop" or "-packages" in file
        if not module or not (is_package or file.startswith(STANDARD_LIBRARY)):
            return
        try:
            installer(module)
        except (AttributeError, ImportError, LookupError, RuntimeError, TypeError) as error:
            self.warn(f"The waits of {name} are not all recorded in {runtime_name()}: {error}.")

"""Sets up the agent's C half, which then records without running any Python code."""

from __future__ import annotations

import gc
import os
import sys

from . import format as f
from .agent import API_DEPTH, UNKNOWN_LOOPS, Agent
from .loop_roles import loop_roles
from .native_library import load_library
from .native_probes import INSTALLERS, add_core_probes
from .process import existing_threads, is_visiting_thread
from .roles import roles_in
from .session import Session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from . import native  # pyright: ignore[reportMissingModuleSource]

_FEATURES = (
    f.FEATURE_LOCKS | f.FEATURE_ALL_STEPS | f.FEATURE_GC | f.FEATURE_PEERS | f.FEATURE_REQUESTS
)
_library: Any = None


class NativeAgent(Agent):
    def __init__(
        self, session: Session, on_stop: Callable[[], None], on_fork: Callable[[], None]
    ) -> None:
        super().__init__(session)
        global _library
        _library = _library or load_library(session.library)
        self.native = native if TYPE_CHECKING else _library
        self.native.provide("on_stop", on_stop)
        self.native.provide("on_fork", on_fork)

    def start(self) -> None:
        session = self.session
        descriptor = session.create_ring()
        try:
            samples = self.native.open_ring(descriptor, session.ring_bytes)
        finally:
            os.close(descriptor)
        gil = 0 if session.is_light else f.FEATURE_GIL
        self.describe_process(_FEATURES | gil | (f.FEATURE_SAMPLES if samples else 0))
        if not samples:
            self.warn("Python stacks were not sampled, because process_vm_readv is forbidden.")

        self._add_probes()
        self._add_threads()
        self.native.begin(session.is_light, session.attached and is_visiting_thread())
        if session.attached:
            self._adopt()

    def _add_threads(self) -> None:
        for thread in existing_threads(self.session.attached):
            self.native.add_thread(*thread)

    def _adopt(self) -> None:
        # Again, for those that were started just before the hooks were in.
        self._add_threads()
        try:
            from .adoption import adopt

            adopt(self.native)
        except Exception as error:
            self.warn(f"Waits that began before Weft attached may be missing: {error!r}.")

    def _add_probes(self) -> None:
        def on_import(name: str) -> Callable[[], None]:
            return lambda: self.install(name, lambda module: add_to(name, module))

        def add_to(name: str, module: Any) -> None:
            for code, role in roles_in(name, module, **loop_roles(name)):
                self.native.role(code, *role)
            INSTALLERS[name](self, module)

        installers = {name: on_import(name) for name in INSTALLERS}
        installers.update((name, lambda n=name: self.warn_of_loop(n)) for name in UNKNOWN_LOOPS)
        self.native.provide("on_import", installers)
        add_core_probes(self)
        for name, install in installers.items():
            # One that another thread is importing right now is not whole yet.
            if getattr(getattr(sys.modules.get(name), "__spec__", None), "_initializing", False):
                self.warn(f"The waits of {name} are not recorded, since it was being imported.")
            else:
                install()
        gc.callbacks.append(self.native.on_collection)
        self.on_stop(lambda: gc.callbacks.remove(self.native.on_collection))

    def hook(self, probe: str, owner: object, names: str) -> None:
        """Hooks those of the named functions that this version of Python has."""
        hooked = [self.native.hook(probe, getattr(owner, name, None)) for name in names.split()]
        if not any(hooked):
            raise RuntimeError(f"{names.split()[0]} is not a C function")

    def watch(self, watcher: str, owner: type | None, attribute: str, reads: bool = False) -> None:
        found = [vars(owner)[attribute]] if owner and attribute in vars(owner) else []
        # A module can be run twice, and find its classes watched already.
        if owner and not (found and type(found[0]).__module__ == "_weft"):
            descriptor = self.native.watcher(watcher, attribute, reads, *found)
            self.replace(owner, attribute, descriptor)

    def text(self, string: str) -> int:
        return self.native.text(string)

    def emit(self, kind: int, detail: int, *words: int) -> None:
        self.native.emit(kind, detail, *words)

    def annotate(self, kind: int, name: str, value: float) -> None:
        self.native.annotate(kind, name, value, API_DEPTH)

    def at_exit(self) -> None:
        # No more probes can be added, since this package is about to be taken apart.
        self.native.provide("on_import", {})
        self.native.outlast_python()

    def finish(self, detached: bool) -> None:
        if self.native.end(detached):
            self.session.clean_up_after_recorder()

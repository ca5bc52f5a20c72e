"""The agent's C half, instrument/native/agent. Failures are RuntimeError and OSError."""

from types import CodeType

def prepare(minor_version: int, /) -> None:
    """Chooses the interpreter's layout and finds its GIL."""

def open_ring(descriptor: int, size: int, /) -> bool:
    """Returns whether stacks can be sampled."""

def begin(is_light: bool, /) -> None: ...
def end(detached: bool, /) -> bool:
    """Returns whether the recorder had vanished."""

def provide(name: str, value: object, /) -> None:
    """Hands over one of the objects that objects.h lists."""

def hook(probe: str, target: object, slot: str = ..., /) -> bool:
    """Puts a probe of probes.h before a C function, or before a slot of a type."""

def watcher(name: str, attribute: str, slot: object, /) -> object: ...
def role(code: CodeType, action: str, kind: int, reason: int, /) -> None: ...
def hide_lock(lock: object, /) -> None: ...
def add_thread(ident: int, tid: int, flags: int, thread_or_name: object, /) -> None: ...
def text(string: str, /) -> int: ...
def emit(kind: int, detail: int, /, *words: int) -> None: ...
def on_collection(phase: str, details: dict[str, int], /) -> None: ...

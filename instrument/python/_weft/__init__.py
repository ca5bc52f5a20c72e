"""Weft's agent for Python. It uses the standard library alone, and imports little even of that:
a module imported early would be one that the program can no longer shadow or patch first.
"""

from __future__ import annotations

import atexit
import os
import sys

from .native_library import NativeUnavailable, keep_memory_apart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .agent import Agent
    from .session import Session

#: The recording under way. The public API, weft.py, looks for it here.
agent: Agent | None = None

#: Who is starting the agent. A lock would be recorded as if it were the program's.
_claims: dict[int, object] = {}


def start(folder: str, library: str, attached: bool = False) -> str | None:
    """Records this process into a session folder. Returns the reason, if it will not.

    `library` is the path of the native part, or else the reason why there is none.
    """
    global agent
    claim, pid = object(), os.getpid()
    if _claims.setdefault(pid, claim) is not claim:
        return "busy"
    try:
        if attached:
            keep_memory_apart(library, True)
        from .session import Session

        if agent and agent.is_abandoned():
            stop()
        if agent:
            return "busy"
        session = Session(folder, library, attached)
        # A subinterpreter runs sitecustomize again, with modules of its own.
        if not attached and session.has_ring_here():
            return "busy"
        agent = _choose_agent(session)
        atexit.register(_at_exit)
        agent.start()
        return None
    except Exception as error:
        stop(detached=True)
        return f"{type(error).__name__}: {error}"
    finally:
        if attached:
            keep_memory_apart(library, False)
        del _claims[pid]


def _choose_agent(session: Session) -> Agent:
    from .native_agent import NativeAgent

    try:
        return NativeAgent(session, on_stop=stop, on_fork=_restart_in_child)
    except NativeUnavailable as reason:
        from .pure.agent import PureAgent

        return PureAgent(session, str(reason), on_stop=stop, on_fork=_restart_in_child)


def stop(detached: bool = True) -> None:
    global agent
    stopping = agent
    if stopping and stopping.stop(detached):
        atexit.unregister(_at_exit)
        agent = None


def _at_exit() -> None:
    if agent:
        agent.at_exit()


def _restart_in_child() -> None:
    parent = agent
    if not parent or parent.pid == os.getpid():
        return
    stop()
    # A child that subprocess forks for its `preexec_fn` is about to run another program.
    if sys._getframe().f_back is None or sys._getframe(1).f_code.co_name != "_execute_child":
        start(parent.session.folder, parent.session.library)

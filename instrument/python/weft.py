"""Your own spans, marks and ticks in a Weft trace.

Copy this file into your project. It needs nothing else, and does nothing unless Weft is recording
the process, whether by `weft record` or by `weft attach`.
"""

from __future__ import annotations

import functools
import inspect
import sys
from typing import Any, Callable, TypeVar, cast

__all__ = ["is_recording", "mark", "span", "tick"]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _agent() -> Any:
    return getattr(sys.modules.get("_weft"), "agent", None)


def is_recording() -> bool:
    """Whether Weft is recording this process right now."""
    return _agent() is not None


def mark(name: str) -> None:
    """Marks this instant on the lane of the current task or thread."""
    agent = _agent()
    if agent:
        agent.mark(str(name))


def tick(name: str, period: float | None = None) -> None:
    """Declares one tick of periodic work that should come every `period` seconds.

    Weft reports the jitter and drift of the ticks that share a name.
    """
    agent = _agent()
    if agent:
        agent.tick(str(name), period)


class span:
    """A named stretch of the current task or thread: a `with` block, or a decorated function."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._open: list[tuple[Any, int]] = []

    def __enter__(self) -> span:
        agent = _agent()
        self._open.append((agent, agent.begin_span(str(self.name)) if agent else 0))
        return self

    def __exit__(self, *error: object) -> None:
        agent, number = self._open.pop()
        if agent and agent is _agent():
            agent.end_span(number)

    def __call__(self, function: _Function) -> _Function:
        @functools.wraps(function)
        def call(*args: object, **kwargs: object) -> object:
            with span(self.name):
                return function(*args, **kwargs)

        @functools.wraps(function)
        async def wait(*args: object, **kwargs: object) -> object:
            with span(self.name):
                return await function(*args, **kwargs)

        return cast(_Function, wait if inspect.iscoroutinefunction(function) else call)

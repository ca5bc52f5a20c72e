"""Where the probes for child processes and multiprocessing go."""

from __future__ import annotations

import sys

from .process import unpatched

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from .native_agent import NativeAgent


def _subprocess(agent: NativeAgent, subprocess: Any) -> None:
    agent.hook("child_starts", sys.modules["_posixsubprocess"], "fork_exec")


def _process(agent: NativeAgent, process: Any) -> None:
    agent.watch("native_id_set", sys.modules["threading"].Thread, "_native_id")


def _popen(agent: NativeAgent, popen_fork: Any) -> None:
    agent.watch("sentinel_made", popen_fork.Popen, "sentinel")


def _synchronize(agent: NativeAgent, synchronize: Any) -> None:
    in_c = synchronize._multiprocessing.SemLock
    agent.watch("semlock_made", synchronize.SemLock, "_semlock")
    agent.hook("semlock_acquired", in_c, "acquire __enter__")
    agent.hook("semlock_released", in_c, "release __exit__")


def _queues(agent: NativeAgent, queues: Any) -> None:
    agent.hook("pipe_is_awaited", sys.modules["posix"], "read")
    agent.hook("pipe_is_awaited", type(unpatched(sys.modules["select"], "poll")()), "poll")


def _pool(agent: NativeAgent, pool: Any) -> None:
    agent.watch("pool_changes", pool.Pool, "_state")
    agent.watch("result_numbered", pool.ApplyResult, "_job")
    agent.watch("result_numbered", pool.IMapIterator, "_job")
    agent.watch("result_arrives", pool.ApplyResult, "_success")
    agent.watch("result_counts_down", pool.MapResult, "_number_left")


def _executor(agent: NativeAgent, process: Any) -> None:
    agent.watch("work_is_sent", process._WorkItem, "fn")


def _only_roles(agent: NativeAgent, module: Any) -> None:
    pass


#: By module.
PROCESS_INSTALLERS: dict[str, Callable[[NativeAgent, Any], None]] = {
    "subprocess": _subprocess,
    "selectors": _only_roles,
    "multiprocessing.process": _process,
    "multiprocessing.connection": _only_roles,
    "multiprocessing.popen_fork": _popen,
    "multiprocessing.synchronize": _synchronize,
    "multiprocessing.queues": _queues,
    "multiprocessing.pool": _pool,
    "concurrent.futures.process": _executor,
}

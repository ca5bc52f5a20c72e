"""What the functions of gevent, Trio, Twisted and Tornado are for: see roles.py for the actions.

Three more are theirs:

    DRIVES_TRIO     runs a step of `task`
    DRIVES_TWISTED  runs a step of the coroutine `gen`
    RESOLVES        sets a timer that resolves the future `f` after `duration`
"""

from __future__ import annotations

from . import format as f
from .roles import _all, _queue, _resource, _role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .roles import Role


def _trio() -> dict[str, Role]:
    queue, semaphore = f.RESOURCE_KIND_QUEUE, f.RESOURCE_KIND_SEMAPHORE
    return {
        **_all("DRIVES_TRIO", "_core._run.unrolled_run"),
        **_all("BUILDS", "lowlevel.Task.__init__"),
        **_all(
            "HIDES",
            """_core._traps._async_yield _core._traps._real_async_yield
            lowlevel.wait_task_rescheduled lowlevel.ParkingLot.park
            _sync.AsyncContextManagerMixin.*""",
        ),
        **_resource("_sync._LockImpl", f.RESOURCE_KIND_LOCK),
        **_resource("Event", f.RESOURCE_KIND_EVENT),
        **_resource("Condition", f.RESOURCE_KIND_CONDITION),
        **_resource("Semaphore", semaphore),
        **_resource("CapacityLimiter", semaphore),
        **_resource("MemoryReceiveChannel", queue),
        **_resource("MemorySendChannel", queue),
        "MemoryReceiveChannel.receive": _role("OWNS", queue, f.WAIT_REASON_WORK),
        "MemorySendChannel.send": _role("OWNS", queue, f.WAIT_REASON_ROOM),
        **_all("SLEEPS", "sleep sleep_until sleep_forever"),
        **_all("JOINS_SEVERAL", "Nursery._nested_child_finished to_thread.run_sync"),
        **_all("HIDES", "_core._io_epoll.EpollIOManager._epoll_wait"),
        **_all("READS", "_core._io_epoll.EpollIOManager.wait_*"),
    }


def loop_roles(module: str) -> dict[str, Role]:
    if module == "trio":
        return _trio()
    return {
        "gevent": _all("SLEEPS", "sleep"),
        "gevent.thread": {
            **_all("HIDES", "LockType.*"),
            "LockType.__init__": _role("BUILDS", f.RESOURCE_KIND_LOCK),
        },
        # The queue at which the idle workers of its thread pool wait.
        "gevent._threading": {
            **_queue("Queue"),
            **_all("HIDES", "_Condition.*"),
            **_all("PARKS", "acquire_with_timeout"),
        },
        "twisted.internet.defer": _all("DRIVES_TWISTED", "_inlineCallbacks"),
        "twisted.internet.base": _all("SCHEDULES", "ReactorBase.callLater"),
        "tornado.gen": _all("RESOLVES", "sleep"),
    }.get(module, {})

"""Where the probes for gevent, Trio, Twisted and Tornado go."""

from __future__ import annotations

import sys

from .process import unpatched

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from .native_agent import NativeAgent

#: By the function that each stands in for. Hooks are few, so each is made once.
_hookables: dict[object, Any] = {}


def _wrap(agent: NativeAgent, probe: str, owner: type, name: str) -> None:
    """Puts a probe before a method that is written in Python, with no frame of its own."""
    function = vars(owner)[name]
    if function not in _hookables:
        _hookables[function] = agent.native.hookable(function, name)
    agent.native.hook(probe, _hookables[function].__func__)
    agent.replace(owner, name, _hookables[function])


def _hook_contexts(agent: NativeAgent) -> None:
    agent.hook("context_runs", sys.modules["_contextvars"].Context, "run")


def _trio(agent: NativeAgent, trio: Any) -> None:
    _hook_contexts(agent)
    agent.watch("trio_task_woken", trio.lowlevel.Task, "_next_send")
    agent.watch("trio_lock_changes", trio._sync._LockImpl, "_owner")
    agent.watch("primitive_made", trio.Event, "_flag")
    for primitive in trio.Semaphore, trio.CapacityLimiter, trio.Condition:
        agent.watch("primitive_made", primitive, "_lot")
    for channel in trio.MemoryReceiveChannel, trio.MemorySendChannel:
        agent.watch("primitive_made", channel, "_closed")


def _deferreds(agent: NativeAgent, defer: Any) -> None:
    _hook_contexts(agent)
    agent.native.provide("deferred_type", defer.Deferred)
    agent.native.provide("return_value_type", getattr(defer, "_DefGen_Return", None))


def _reactor(agent: NativeAgent, base: Any) -> None:
    _wrap(agent, "reactor_turns", base.ReactorBase, "runUntilCurrent")
    _wrap(agent, "reactor_called_from_thread", base.ReactorBase, "callFromThread")
    _wrap(agent, "reactor_stops", base.ReactorBase, "crash")
    agent.watch("timed_call_changes", base.DelayedCall, "called")
    agent.watch("timed_call_dropped", base.DelayedCall, "cancelled")
    agent.watch("timed_call_dropped", base.DelayedCall, "delayed_time")


def _descriptors(name: str) -> Callable[[NativeAgent, Any], None]:
    return lambda agent, module: _wrap(
        agent, "reactor_serves_descriptor", getattr(module, name), "_doReadOrWrite"
    )


def _tornado(agent: NativeAgent, ioloop: Any) -> None:
    agent.native.provide("tornado_forwarder", ioloop.IOLoop._run_callback)
    agent.native.provide("periodic_callback_type", ioloop.PeriodicCallback)


def _is_tracer(function: object) -> bool:
    return type(function) is type(len) and getattr(function, "__name__") == "_weft_switch"


def _hook_hub_loop(agent: NativeAgent) -> None:
    """The first hub loads it. Those for libuv are written in Python, and give no wakers."""
    loop = getattr(sys.modules.get("gevent.libev.corecext"), "loop", None)
    if loop:
        agent.hook("hub_callback_queued", loop, "run_callback")
        agent.hook("hub_sets_timer", loop, "update_now")


def _gevent(agent: NativeAgent, gevent: Any) -> None:
    native, greenlet = agent.native, sys.modules["greenlet"]
    # These leave a suspended greenlet's frames pointing into a C stack that has been moved.
    if sys.version_info >= (3, 12) and greenlet.__version__ in ("3.0.0", "3.0.1"):
        raise RuntimeError("it needs greenlet 3.0.2 or later")

    def follow() -> bool:
        _hook_hub_loop(agent)
        if not _is_tracer(greenlet.gettrace()):
            greenlet.settrace(native.switch_tracer(greenlet.gettrace()))
        return True

    def unfollow() -> None:
        if _is_tracer(greenlet.gettrace()):
            greenlet.settrace(greenlet.gettrace().__self__)

    for name, value in {
        "greenlet_type": greenlet.greenlet,
        "greenlet_is_dead": greenlet.greenlet.dead.__get__,
        "hub_type": gevent.hub.Hub,
        "follow_greenlets": follow,
        "unfollow_greenlets": unfollow,
    }.items():
        native.provide(name, value)
    agent.on_stop(unfollow)
    _hook_hub_loop(agent)
    agent.watch("hub_made", gevent.hub.Hub, "_resolver")
    agent.hook("greenlet_tracer_set", greenlet, "settrace")
    agent.hook("gevent_joins", gevent.Greenlet, "join get")
    agent.hook("gevent_joins", gevent, "joinall wait")
    waits = sys.modules["gevent._hub_primitives"]
    agent.hook("gevent_reads", waits, "wait_on_socket wait_read wait_write wait_readwrite")


def _hook_making(agent: NativeAgent, *types: type) -> None:
    for each in types:
        agent.native.hook("gevent_primitive_made", each, "TP_INIT")
        agent.native.hook("gevent_primitive_made", vars(each).get("__init__"))


def _gevent_locks(agent: NativeAgent, lock: Any) -> None:
    agent.native.provide("gevent_semaphore_type", lock.Semaphore)
    _hook_making(agent, lock.Semaphore, lock.BoundedSemaphore)
    agent.hook("gevent_lock_acquired", lock.Semaphore, "acquire __enter__")
    agent.hook("gevent_event_awaited", lock.Semaphore, "wait")
    for each in lock.Semaphore, lock.BoundedSemaphore:
        agent.hook("gevent_lock_released", each, "release __exit__")


def _gevent_events(agent: NativeAgent, event: Any) -> None:
    _hook_making(agent, event.Event, event.AsyncResult)
    for each in event.Event, event.AsyncResult:
        agent.hook("gevent_event_awaited", each, "wait")
    agent.hook("gevent_item_awaited", event.AsyncResult, "get")


def _gevent_queues(agent: NativeAgent, queue: Any) -> None:
    base = queue.Queue.__mro__[-2]
    agent.native.provide("gevent_queue_type", base)
    _hook_making(agent, base, queue.Queue)
    agent.hook("gevent_item_awaited", base, "get peek")
    agent.hook("gevent_room_awaited", base, "put")


def _polls(agent: NativeAgent, _: Any) -> None:
    epoll = unpatched(sys.modules["select"], "epoll")
    agent.native.hook("descriptors_polled", getattr(epoll, "poll", None))


def _provide(name: str, attribute: str) -> Callable[[NativeAgent, Any], None]:
    return lambda agent, module: agent.native.provide(name, getattr(module, attribute))


#: By module. Each also gets its roles.
LOOP_INSTALLERS: dict[str, Callable[[NativeAgent, Any], None]] = {
    "gevent": _gevent,
    "gevent.lock": _gevent_locks,
    "gevent.event": _gevent_events,
    "gevent.queue": _gevent_queues,
    "gevent.thread": lambda agent, module: None,
    "gevent._threading": lambda agent, module: None,
    "trio": _trio,
    "twisted.internet.defer": _deferreds,
    "twisted.internet.base": _reactor,
    "twisted.internet.posixbase": _descriptors("_PollLikeMixin"),
    "twisted.internet.selectreactor": _descriptors("SelectReactor"),
    "twisted.internet.task": _provide("looping_call_type", "LoopingCall"),
    "tornado.ioloop": _tornado,
    "tornado.gen": lambda agent, module: None,
    "selectors": _polls,
}

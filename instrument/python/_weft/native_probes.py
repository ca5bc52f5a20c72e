"""Where each probe of the C half goes."""

from __future__ import annotations

import _imp
import _thread
import builtins
import sys
import time

from .native_library import any_coroutine
from .other_loops import LOOP_INSTALLERS
from .process import unpatched
from .process_probes import PROCESS_INSTALLERS
from .route_probes import ROUTE_INSTALLERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

    from .native_agent import NativeAgent


def add_core_probes(agent: NativeAgent) -> None:
    native, posix = agent.native, sys.modules["posix"]
    native.hook("module_runs", builtins.exec)
    native.hook("extension_loads", _imp.create_dynamic)
    native.hook("exception_is_read", sys.exc_info)
    native.hook("exception_is_printed", sys.__excepthook__)
    native.hook("child_spawns", getattr(posix, "posix_spawn", None))
    for name in "fork", "forkpty":
        native.hook("process_forks", getattr(posix, name, None))
    for name in "unshare", "setns":
        native.hook("process_needs_one_thread", getattr(posix, name, None))
    native.hook("process_ends", posix._exit)
    for function in posix.execv, posix.execve:
        native.hook("process_is_replaced", function)
    # gevent replaces these in their modules, and its own are not waits of the thread.
    native.hook("thread_sleeps", unpatched(time, "sleep"))
    for name in "start_new_thread", "start_new", "start_joinable_thread":
        native.hook("thread_starts", unpatched(_thread, name))
    native.hook("thread_joins", getattr(getattr(_thread, "_ThreadHandle", None), "join", None))
    native.hook("threads_shut_down", getattr(_thread, "_shutdown", None))
    coroutine = any_coroutine()
    coroutine.close()
    native.hook("coroutine_resumed", type(coroutine).send)
    native.hook("coroutine_finalized", type(coroutine), "TP_FINALIZE")
    agent.install("_thread", lambda module: _locks(agent, module))


def _locks(agent: NativeAgent, module: Any) -> None:
    native, lock, rlock = agent.native, unpatched(module, "LockType"), module.RLock
    native.provide("lock_type", lock)
    native.hook("lock_made", rlock, "TP_ALLOC")
    if sys.version_info >= (3, 10):
        native.hook("lock_made", lock, "TP_ALLOC")
    else:
        agent.hook("lock_made", module, "allocate_lock allocate _set_sentinel")
    agent.hook("lock_acquired", lock, "acquire acquire_lock __enter__")
    agent.hook("lock_released", lock, "release release_lock __exit__")
    agent.hook("lock_acquired", rlock, "acquire __enter__")
    agent.hook("lock_released", rlock, "release __exit__")
    agent.hook("rlock_saved", rlock, "_release_save")
    agent.hook("rlock_restored", rlock, "_acquire_restore")


def _hide_locks(agent: NativeAgent, module: Any) -> None:
    for value in list(vars(module).values()):
        if type(value) in (unpatched(_thread, "LockType"), _thread.RLock):
            agent.native.hide_lock(value)


def _threading(agent: NativeAgent, threading: Any) -> None:
    _hide_locks(agent, threading)
    agent.watch("thread_renamed", threading.Thread, "_name")
    agent.watch("semaphore_changes", threading.Semaphore, "_value")


def _queue(agent: NativeAgent, queue: Any) -> None:
    simple = unpatched(queue, "SimpleQueue")
    agent.hook("simple_queue_put", simple, "put put_nowait")
    agent.native.provide("simple_queue_empty", simple.empty)
    agent.native.hook("simple_queue_made", simple, "TP_ALLOC")
    agent.hook("simple_queue_get", simple, "get")
    agent.hook("simple_queue_poll", simple, "get_nowait")


def _futures(agent: NativeAgent, base: Any) -> None:
    agent.watch("future_changes", base.Future, "_state")


def _task_callbacks(native_asyncio: Any) -> tuple[Any, Any]:
    """The callables with which a C task has a loop start it and wake it, from a trial run."""
    scheduled = []

    class Loop:
        def get_debug(self) -> bool:
            return False

        def call_soon(self, *call: object, context: object = None) -> None:
            scheduled.append(call)

    async def wait() -> None:
        await future

    loop = Loop()
    future = native_asyncio.Future(loop=loop)
    # With a name, it does not use up one of the numbers that the program's tasks get.
    task = native_asyncio.Task(wait(), loop=loop, name="weft")
    (step,) = scheduled.pop()
    # From 3.14 on, a task runs only on the loop that its thread is running.
    running = native_asyncio._get_running_loop()
    native_asyncio._set_running_loop(loop)
    outer = native_asyncio._swap_current_task(loop, None) if sys.version_info >= (3, 14) else None
    try:
        step()
        future.set_result(None)
        wakeup, _ = scheduled.pop()
        wakeup(future)
    finally:
        if outer:
            native_asyncio._swap_current_task(loop, outer)
        native_asyncio._set_running_loop(running)
    if step.__self__ is not task or not task.done():
        raise RuntimeError("its tasks do not step as expected")
    native_asyncio._unregister_task(task)
    return step, wakeup


_callbacks: tuple[Any, Any] | None = None


def _asyncio(agent: NativeAgent, asyncio: Any) -> None:
    global _callbacks
    native, in_c = agent.native, sys.modules["_asyncio"]
    step, wakeup = _callbacks = _callbacks or _task_callbacks(in_c)
    python_task = asyncio.tasks._PyTask
    for name, value in {
        "task_type": in_c.Task,
        "task_get_name": in_c.Task.get_name,
        "step_type": type(step),
        "wakeup": wakeup,
        "python_step": python_task._Task__step,
        "python_wakeup": python_task._Task__wakeup,
        "gathering_type": asyncio.tasks._GatheringFuture,
        "get_running_loop": in_c._get_running_loop,
        "semaphores_hand_over": "_value" in asyncio.Semaphore._wake_up_next.__code__.co_names,
    }.items():
        native.provide(name, value)
    native.hook("task_steps", type(step), "TP_CALL")
    if not native.hook("task_steps", wakeup):
        native.hook("task_steps", type(wakeup), "TP_CALL")
    # Subclasses reach the same functions through the wrappers.
    for probe, slot, wrapper in (
        ("task_made", "TP_INIT", "__init__"),
        ("task_finalized", "TP_FINALIZE", "__del__"),
    ):
        native.hook(probe, in_c.Task, slot)
        agent.hook(probe, in_c.Task, wrapper)
    agent.hook("task_named", in_c.Task, "set_name")
    agent.hook("loop_set", in_c, "_set_running_loop")
    agent.hook("context_runs", sys.modules["contextvars"].Context, "run")

    agent.watch("handle_made", asyncio.Handle, "_repr")
    agent.watch("timer_changes", asyncio.TimerHandle, "_scheduled")
    agent.watch("async_lock_changes", asyncio.Lock, "_locked")
    agent.watch("async_semaphore_changes", asyncio.Semaphore, "_value")
    agent.watch("primitive_made", asyncio.Event, "_waiters")
    agent.watch("primitive_made", asyncio.Condition, "_waiters")
    agent.watch("primitive_made", asyncio.Queue, "_maxsize")
    agent.watch("queue_gives", asyncio.Queue, "_putters", reads=True)
    agent.watch("queue_takes", asyncio.Queue, "_unfinished_tasks")
    agent.watch("primitive_made", getattr(asyncio, "Barrier", None), "_parties")
    for module in asyncio.events, getattr(asyncio, "mixins", asyncio):
        _hide_locks(agent, module)


def _uvloop(agent: NativeAgent, uvloop: Any) -> None:
    agent.hook("uvloop_call_soon", uvloop.Loop, "call_soon")
    agent.hook("uvloop_call_safely", uvloop.Loop, "call_soon_threadsafe")
    agent.hook("uvloop_writes", uvloop.loop.UVStream, "write writelines")
    agent.hook("uvloop_call_later", uvloop.Loop, "call_later")
    agent.hook("uvloop_call_at", uvloop.Loop, "call_at")


def _ssl(agent: NativeAgent, ssl: Any) -> None:
    decoder = ssl._ssl._SSLSocket
    agent.hook("tls_shakes_hands", decoder, "do_handshake")
    agent.hook("tls_reads", decoder, "read")
    agent.hook("tls_writes", decoder, "write")


#: By module. Each also gets its roles.
INSTALLERS: dict[str, Callable[[NativeAgent, Any], None]] = {
    "_frozen_importlib": lambda agent, module: None,
    "threading": _threading,
    "queue": _queue,
    "concurrent.futures._base": _futures,
    "concurrent.futures.thread": _hide_locks,
    "asyncio": _asyncio,
    "uvloop": _uvloop,
    "ssl": _ssl,
    **ROUTE_INSTALLERS,
    **PROCESS_INSTALLERS,
    "ctypes": lambda agent, ctypes: agent.hook("extension_loads", ctypes, "_dlopen"),
    **LOOP_INSTALLERS,
}

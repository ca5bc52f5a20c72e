"""What the functions of the standard library are for.

A bare lock or future says little. The frames above it tell that it is a queue being read or a
thread being joined, and which object the program knows it by.

    OWNS           `self` is a resource
    BUILDS         `self` is a resource that is being made
    PARKS          as OWNS, and the thread waits on the private lock called `waiter`
    RELEASES       as OWNS, and gives back a semaphore
    SUBMITS        as OWNS, and queues a job
    WORKS          a pool's worker
    WORKS_ON_TUPLES  a worker of multiprocessing's pools
    SENDS_RESULT   sends the result of the job `work_id` to the parent process
    STARTS_PROCESS  runs the `Process` `self`, in the child
    PASSES         only passes a call on, so that its caller's role counts
    HIDES          its locks are the library's own business
    IMPORTS        waits for another thread to import a module
    STARTS         waits for a new thread to run
    JOINS          waits for the thread `self`
    JOINS_SEVERAL  waits for several threads, tasks or futures
    SLEEPS         waits for `delay`
    READS          waits for the outside
    LIMITS         puts a `timeout` on the wait inside it
    CHAINS         ties the future `destination` to `source`
    SCHEDULES      hands a callback to the standard loop
    WAKES_LOOP     does so in a way that is safe from another thread
    POLLS_CHILD    sleeps and asks in turn, until the child `self.pid` has ended or `endtime` comes
    ROUTES         hands a request to the route `self`
    DIES           reports the exception that has ended a thread
"""

from __future__ import annotations

from . import format as f

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any, Iterator, Tuple

    #: An action, the `ResourceKind` of `self`, and the `WaitReason` of a wait.
    Role = Tuple[str, int, int]


def _role(action: str, kind: int = 0, reason: int = f.WAIT_REASON_TURN) -> Role:
    return action, kind, reason


def _resource(name: str, kind: int, **actions: str) -> dict[str, Role]:
    roles = {f"{name}.*": _role("OWNS", kind), f"{name}.__init__": _role("BUILDS", kind)}
    roles.update((f"{name}.{method}", _role(action, kind)) for method, action in actions.items())
    return roles


def _semaphores(prefix: str, **actions: str) -> dict[str, Role]:
    kind = f.RESOURCE_KIND_SEMAPHORE
    return {
        **_resource(prefix + "Semaphore", kind, release="RELEASES", **actions),
        **_resource(prefix + "BoundedSemaphore", kind, release="RELEASES"),
    }


def _queue(name: str) -> dict[str, Role]:
    gets = _role("OWNS", f.RESOURCE_KIND_QUEUE, f.WAIT_REASON_WORK)
    puts = _role("OWNS", f.RESOURCE_KIND_QUEUE, f.WAIT_REASON_ROOM)
    return {
        **_resource(name, f.RESOURCE_KIND_QUEUE),
        **dict.fromkeys((f"{name}.get", f"{name}.get_nowait"), gets),
        **dict.fromkeys((f"{name}.put", f"{name}.put_nowait"), puts),
    }


def _all(action: str, names: str) -> dict[str, Role]:
    return dict.fromkeys(names.split(), _role(action))


def _by_module(module: str) -> dict[str, Role]:
    """Later entries win, and those that a version of Python lacks are skipped."""
    if module == "_frozen_importlib":
        return _all("IMPORTS", "_ModuleLock.*")
    if module == "threading":
        return {
            **_resource("Condition", f.RESOURCE_KIND_CONDITION, wait="PARKS"),
            **_resource("Event", f.RESOURCE_KIND_EVENT),
            **_resource("Barrier", f.RESOURCE_KIND_BARRIER),
            **_semaphores(""),
            # It has no `self`, but stands between a lock and the condition or future that makes it.
            **_all("BUILDS", "RLock"),
            **_all("STARTS", "Thread.start"),
            **_all("HIDES", "Thread._set_tstate_lock Thread._wait_for_tstate_lock Thread._stop"),
            **_all("JOINS", "Thread.join"),
            **_all("JOINS_SEVERAL", "_shutdown"),
            **_all("DIES", "_make_invoke_excepthook.<locals>"),
        }
    if module == "subprocess":
        return {**_all("HIDES", "Popen.__init__"), **_all("POLLS_CHILD", "Popen._wait")}
    if module == "starlette.routing":
        return _all("ROUTES", "Route.handle")
    if module == "queue":
        return _queue("Queue")
    if module == "concurrent.futures._base":
        return {
            **_resource("Future", f.RESOURCE_KIND_FUTURE),
            **_all("JOINS_SEVERAL", "wait as_completed"),
            **_all("HIDES", "_AcquireFutures.* _AsCompletedWaiter.* _AllCompletedWaiter.*"),
        }
    if module == "concurrent.futures.thread":
        return {
            **_resource("ThreadPoolExecutor", f.RESOURCE_KIND_POOL, submit="SUBMITS"),
            **_all("WORKS", "_worker"),
        }
    if module == "concurrent.futures.process":
        return {
            "ProcessPoolExecutor.__init__": _role("BUILDS", f.RESOURCE_KIND_POOL),
            "ProcessPoolExecutor.submit": _role("SUBMITS", f.RESOURCE_KIND_POOL),
            **_all("SENDS_RESULT", "_sendback_result"),
        }
    if module == "selectors":
        return _all("PASSES", "_PollLikeSelector.select")
    if module.startswith("multiprocessing."):
        return _multiprocessing_roles(module.partition(".")[2])
    if module == "asyncio":
        return _asyncio_roles()
    return {}


def _multiprocessing_roles(module: str) -> dict[str, Role]:
    if module == "process":
        return _all("STARTS_PROCESS", "BaseProcess._bootstrap")
    if module == "connection":
        return _all("PASSES", "wait Connection.* _ConnectionBase.*")
    if module == "queues":
        return {
            **_queue("Queue"),
            **_queue("JoinableQueue"),
            **_queue("SimpleQueue"),
        }
    if module == "synchronize":
        return {
            **_all("PASSES", "SemLock.__enter__ SemLock.__exit__"),
            **_resource("Condition", f.RESOURCE_KIND_CONDITION),
            **_resource("Event", f.RESOURCE_KIND_EVENT),
            **_resource("Barrier", f.RESOURCE_KIND_BARRIER),
        }
    if module == "pool":
        results = "ApplyResult.get ApplyResult.wait IMapIterator.next"
        return {
            **dict.fromkeys(results.split(), _role("OWNS", f.RESOURCE_KIND_FUTURE)),
            **_all("WORKS_ON_TUPLES", "worker"),
        }
    return {}


def _asyncio_roles() -> dict[str, Role]:
    return {
        **_resource("Lock", f.RESOURCE_KIND_LOCK),
        **_resource("Event", f.RESOURCE_KIND_EVENT),
        **_resource("Condition", f.RESOURCE_KIND_CONDITION),
        **_resource("Barrier", f.RESOURCE_KIND_BARRIER),
        # It moves the count on behalf of the task that it wakes.
        **_semaphores("", _wake_up_next="HIDES"),
        **_queue("Queue"),
        **_all("SLEEPS", "sleep"),
        **_all("LIMITS", "wait_for"),
        **_all("JOINS_SEVERAL", "wait tasks._wait TaskGroup.__aexit__ TaskGroup._aexit"),
        **_all("HIDES", "events._ThreadSafeHandle.*"),
        **_all("SCHEDULES", "events._ThreadSafeHandle.__init__"),
        **_all("WAKES_LOOP", "BaseEventLoop.call_soon_threadsafe"),
        **_all("CHAINS", "futures._chain_future"),
        **_all("SCHEDULES", "BaseEventLoop._call_soon BaseEventLoop.call_later"),
        **_all(
            "READS",
            """StreamReader.* StreamWriter.drain StreamWriter.wait_closed
            streams.FlowControlMixin._drain_helper base_events.Server.serve_forever
            base_subprocess.BaseSubprocessTransport._wait subprocess.Process.wait
            SelectorEventLoop.sock_*""",
        ),
    }


def _functions(module: Any, path: str) -> Iterator[Any]:
    *owners, name = path.split(".")
    for owner in owners:
        module = getattr(module, owner, None)
    if not name.endswith("*"):
        yield getattr(module, "__dict__", {}).get(name)
    elif name == "*":
        yield from getattr(module, "__dict__", {}).values()
    else:
        yield from (getattr(module, each) for each in dir(module) if each.startswith(name[:-1]))


def roles_in(name: str, module: Any, **more: Role) -> Iterator[tuple[CodeType, Role]]:
    for path, role in {**_by_module(name), **more}.items():
        outer, is_nested, _ = path.partition(".<locals>")
        for function in _functions(module, outer):
            # Trio's decorators all share one wrapper.
            if name == "trio":
                function = getattr(function, "__wrapped__", function)
            code = getattr(function, "__code__", None)
            if code and is_nested:
                yield from ((each, role) for each in code.co_consts if type(each) is type(code))
            elif code:
                yield code, role

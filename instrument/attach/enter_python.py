"""What Weft runs inside a Python process to start the agent. A call of `enter` is appended."""

import _imp
import os
import sys
import time

BRISK_SWITCH_SECONDS = 1e-4
BUSY_TRIES = 50


def _start(folder: str, root: str, library: str, version: str) -> "str | None":
    package = os.path.join(root, "_weft")
    agent = sys.modules.get("_weft")
    if agent is None:
        # The program's threads are importing too, so sys.path is left alone.
        importing = sys.modules["_frozen_importlib_external"]
        spec = importing.spec_from_file_location("_weft", os.path.join(package, "__init__.py"))
        agent = sys.modules["_frozen_importlib"]._load(spec)
    if vars(agent).setdefault("entered_by", version) != version:
        return "another version of Weft is loaded in it"
    # An earlier attach may have used a copy that is gone by now.
    agent.__path__ = [package]
    sys.path_importer_cache.pop(package, None)
    for _ in range(BUSY_TRIES):
        answer = agent.start(folder, library, attached=True)
        if answer != "busy":
            return answer
        # A fork starts an agent of its own, which stays for as long as its options do.
        session = agent.agent and agent.agent.session
        if session and not session.attached and os.path.exists(f"{session.folder}/options.json"):
            break
        # The previous agent may still be taking out its last hooks.
        time.sleep(0.02)
    return "busy"


def _start_briskly(folder: str, root: str, library: str, version: str) -> "str | None":
    # If a thread is stuck with the import lock, wait for it before anything is changed.
    _imp.acquire_lock()
    _imp.release_lock()
    # Importing lets go of the GIL hundreds of times. Beside busy threads, that would take seconds.
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, BRISK_SWITCH_SECONDS))
    brisk = sys.getswitchinterval()
    try:
        return _start(folder, root, library, version)
    finally:
        if sys.getswitchinterval() == brisk:
            # It is kept in whole microseconds, rounded down.
            sys.setswitchinterval(usual + 1e-7)


def _leave_file(text: str, path: str) -> None:
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    try:
        os.write(descriptor, text.encode())
    finally:
        os.close(descriptor)


def enter(folder: str, root: str, library: str, version: str, in_files: bool) -> None:
    # A link is made in one step, and only once. On Windows, not everyone may make one.
    leave = _leave_file if in_files else os.symlink
    try:
        leave("yes", os.path.join(folder, "entered"))
    except OSError:
        # Weft has given up by now, or has got in another way.
        return
    try:
        answer = _start_briskly(folder, root, library, version) or "started"
    except Exception as error:
        answer = f"{type(error).__name__}: {error}"
    try:
        leave(ascii(answer)[1:-1][:500], os.path.join(folder, "answer"))
    except OSError:
        pass


def remove_script(path: str, parent: str) -> None:
    try:
        os.unlink(path)
        os.rmdir(parent)
    except OSError:
        pass

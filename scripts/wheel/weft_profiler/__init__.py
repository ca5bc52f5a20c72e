"""The `weft` command. Weft is written for Node.js, so this hands over to the Node beside it."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys

HERE = os.path.dirname(os.path.abspath(__file__))


def _find_node() -> str:
    own = os.path.join(HERE, "node")
    node = own if os.path.exists(own) else shutil.which("node")
    if not node:
        sys.exit("weft: the wheel for this system has no Node.js; install Node.js 20.12 or later")
    return node


def _undo_locale_coercion() -> None:
    """In the C locale, Python sets LC_CTYPE. A recorded program must not inherit that."""
    try:
        with open("/proc/self/environ", "rb") as file:
            given = [entry for entry in file.read().split(b"\0") if entry.startswith(b"LC_CTYPE=")]
    except OSError:
        return
    if given:
        os.environb[b"LC_CTYPE"] = given[0].partition(b"=")[2]
    else:
        os.environ.pop("LC_CTYPE", None)


def main() -> None:
    command = [_find_node(), os.path.join(HERE, "dist", "cli.cjs"), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Ctrl+C reaches Node by itself.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        sys.exit(subprocess.call(command))
    _undo_locale_coercion()
    try:
        os.execv(command[0], command)
    except OSError as error:
        sys.exit(f"weft: cannot run {command[0]}: {error.strerror}")

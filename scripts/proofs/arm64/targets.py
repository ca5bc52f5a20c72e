"""Starts the programs that the checks work on, and Weft."""

from __future__ import annotations

import json
import os
import subprocess
import time
from typing import Any, Callable

PATIENCE_SECONDS = 240
PYTHON_SERVICE = ["python3", "/weft/programs/service.py"]
NODE_SERVICE = ["node", "/weft/programs/service.cjs"]

_started: list[Target] = []


def wait_until(is_so: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_so():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


class Target:
    """A program that has said `ready`, and ends with its input."""

    def __init__(self, command: list[str], user: int = 0) -> None:
        self._log = f"/tmp/output-{len(_started)}"
        with open(self._log, "w") as log:
            self.process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, user=user, group=user
            )
        self.pid = self.process.pid
        _started.append(self)
        self.says("ready\n")

    def output(self) -> str:
        with open(self._log) as log:
            return log.read()

    def says(self, text: str) -> None:
        wait_until(lambda: self.process.poll() is not None or text in self.output())
        assert text in self.output(), (self.process.returncode, self.output())

    def state(self) -> str:
        with open(f"/proc/{self.pid}/stat") as stat:
            return stat.read().rpartition(") ")[2][0]

    def threads(self) -> int:
        return len(os.listdir(f"/proc/{self.pid}/task"))

    def ends_with(self, status: int, last_line: str) -> None:
        self.process.communicate(timeout=PATIENCE_SECONDS)
        assert self.process.returncode == status, (self.process.returncode, self.output())
        assert self.output().splitlines()[-1] == last_line, self.output()


def end_all() -> None:
    while _started:
        process = _started.pop().process
        process.kill()
        process.wait()


def weft(*words: object, user: int = 0) -> subprocess.CompletedProcess[str]:
    command = ["node", "/weft/dist/cli.cjs", *map(str, words)]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=2 * PATIENCE_SECONDS, user=user, group=user
    )


def attach(target: Target, user: int = 0, seconds: int = 2) -> subprocess.CompletedProcess[str]:
    output = f"/tmp/{target.pid}.weft"
    return weft("attach", target.pid, "--duration", seconds, "-o", output, user=user)


def report_of_attach(target: Target, user: int = 0) -> Any:
    attached = attach(target, user, seconds=8)
    assert attached.returncode == 0, attached.stderr
    return json.loads(weft("report", f"/tmp/{target.pid}.weft", "--json").stdout)

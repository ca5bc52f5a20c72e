"""The command line, on a heartbeat with a hog in its way."""

import signal
import socket
import subprocess
import time
from typing import Any

from injecting import INJECTOR
from targets import NODE_SERVICE, PYTHON_SERVICE, Target, report_of_attach, wait_until, weft

INSPECTOR_PORT = 9229


def assert_blames_hog(report: Any) -> None:
    (heartbeat,) = [each for each in report["periodic"] if each["name"] == "heartbeat"]
    assert heartbeat["periodMs"] == 50, heartbeat
    assert "hog" in [cause["culprit"] for cause in heartbeat["causes"]], heartbeat
    assert not any("not in use" in warning for warning in report["warnings"]), report["warnings"]


def check_python() -> None:
    target = Target(PYTHON_SERVICE)
    report = report_of_attach(target)
    assert_blames_hog(report)
    assert report["gil"]["accuracy"] == "exact", report["gil"]
    target.ends_with(7, "ready")


def check_node_whose_port_is_taken() -> None:
    with socket.create_server(("127.0.0.1", INSPECTOR_PORT)):
        target = Target(NODE_SERVICE)
        assert_blames_hog(report_of_attach(target))
    target.process.communicate()
    assert target.process.returncode == 7, target.output()


def check_a_read_of_node_survives_the_signal() -> None:
    script = "console.log('ready'); console.log(require('fs').readSync(0, Buffer.alloc(9)))"
    target = Target(["node", "-e", script])
    wait_until(lambda: open(f"/proc/{target.pid}/syscall").read().startswith("63 0x0 "))
    command = [INJECTOR, "free-port", str(target.pid), str(INSPECTOR_PORT)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as injector:
        assert injector.stdout and injector.stdout.readline() == b"watching\n"
        target.process.send_signal(signal.SIGUSR1)
        # The inspector opens once the read has returned, so there is nothing sooner to wait for.
        time.sleep(3)
        injector.kill()
    target.process.communicate(b"four")
    assert "\n4\n" in target.output() and "EINTR" not in target.output(), target.output()


def check_dump() -> None:
    target = Target(PYTHON_SERVICE)
    dumped = weft("dump", target.pid, "--outside", "--stacks")
    assert "heartbeat" in dumped.stdout and "service.py:" in dumped.stdout, dumped
    target.ends_with(7, "ready")

"""What test/attach/injector.test.ts checks on x64, and what only arm64 needs."""

import itertools
import os
import re
import signal
import subprocess
import time

from targets import Target, wait_until

INJECTOR = "/weft/dist/attach/inject-linux-arm64"


def awkward(*words: str) -> Target:
    return Target(["python3", "/weft/programs/awkward.py", *words])


def asleep(*words: str) -> Target:
    target = awkward(*words)
    wait_until(lambda: target.state() == "S")
    return target


def injector(target: Target, word: str, **mishap: str) -> "subprocess.Popen[bytes]":
    command = [INJECTOR, "run-python", str(target.pid), f'import os; os.write(1, b"{word}\\n")']
    return subprocess.Popen(command, env=mishap and {"LD_PRELOAD": "/weft/mishap.so", **mishap})


def inject(target: Target, times: int = 3) -> None:
    threads = target.threads()
    for turn in range(times):
        assert injector(target, f"in {turn}").wait() == 0
        target.says(f"in {turn}\n")
    wait_until(lambda: target.threads() == threads)


def check_calls_go_on() -> None:
    outcomes = {"selecting": "([0], [], [])", "polling": "1", "reading": "0", "joining": "None"}
    for state, outcome in outcomes.items():
        target = asleep(state)
        inject(target)
        target.ends_with(0, f"{outcome} set()")


def check_a_signal_still_ends_a_deadlock() -> None:
    target = asleep("deadlocked")
    inject(target)
    wait_until(lambda: target.state() == "S")
    target.process.send_signal(signal.SIGUSR2)
    target.ends_with(0, "interrupted set()")


def check_a_signal_during_the_stop_ends_the_wait() -> None:
    target = asleep("deadlocked")
    injecting = injector(target, "in", PAUSE_AT_WRITE="3")
    wait_until(lambda: target.state() == "t")
    target.process.send_signal(signal.SIGUSR2)
    injecting.wait()
    target.says("interrupted")


def check_sleeps_keep_their_deadline() -> None:
    for kind in "sleep", "napping":
        target, began = awkward(kind), time.monotonic()
        # A sleep that started afresh would never end while this goes on.
        while "set()" not in target.output() and time.monotonic() - began < 60:
            injector(target, "in").wait()
            time.sleep(0.3)
        found = re.search(r"in\n.*\((-?\d+), (\d+)\)", target.output(), re.DOTALL)
        assert found and found[1] == "0" and int(found[2]) >= 3, target.output()


def check_a_write_that_was_cut_short_is_finished() -> None:
    os.mkfifo("/tmp/pipe")
    with open(os.open("/tmp/pipe", os.O_RDWR), "rb") as reader:
        target = asleep("writing", "/tmp/pipe")
        inject(target, 2)
        assert "set()" not in target.output(), target.output()
        assert reader.read(1 << 20) == bytes(range(256)) * 4096
    target.ends_with(0, f"{1 << 20} set()")


def check_registers_and_malloc() -> None:
    for function in "hold_registers", "hold_scalable_registers", "churn_memory":
        target = awkward("in_c", "/weft/awkward.so", function)
        inject(target, 6)
        target.process.send_signal(signal.SIGUSR2)
        target.ends_with(0, "0 set()")


def check_a_signal_handler_is_waited_for() -> None:
    target = awkward("in_c", "/weft/awkward.so", "sit_in_handler")
    injecting = injector(target, "in")
    time.sleep(3)
    assert injecting.poll() is None
    target.process.send_signal(signal.SIGUSR2)
    target.says("leaving\nin\n")
    target.ends_with(0, "0 set()")


def check_it_may_be_killed_at_any_step() -> None:
    target = asleep("reading")
    for step in itertools.count(1):
        wait_until(lambda: target.threads() == 1 and target.state() == "S")
        status = injector(target, "in", DIE_AT_STEP=str(step)).wait()
        if status != -signal.SIGKILL:
            assert status == 0 and step > 12, (status, step)
            break
    wait_until(lambda: target.threads() == 1)
    inject(target, 1)
    target.ends_with(0, "0 set()")

"""What each setting of Yama's ptrace_scope refuses, and what still works under it."""

from attaching import assert_blames_hog
from targets import NODE_SERVICE, PYTHON_SERVICE, Target, attach, report_of_attach, weft

USER = 1000
#: prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY), and then the service.
EXEMPT = f"""import ctypes, runpy
assert ctypes.CDLL(None).prctl(0x59616D61, ctypes.c_long(-1), 0, 0, 0) == 0
runpy.run_path("{PYTHON_SERVICE[1]}")"""


def set_scope(scope: int) -> None:
    with open("/proc/sys/kernel/yama/ptrace_scope", "w") as setting:
        setting.write(str(scope))


def assert_refused(target: Target, user: int, *phrases: str) -> None:
    refusal = attach(target, user)
    print(" ", refusal.stderr.strip())
    assert refusal.returncode != 0 and all(phrase in refusal.stderr for phrase in phrases)


def assert_attaches(target: Target, user: int) -> None:
    attached = attach(target, user)
    assert attached.returncode == 0, attached.stderr


def check_1_refuses_python_to_its_user_but_not_to_root() -> None:
    set_scope(1)
    target = Target(PYTHON_SERVICE, USER)
    assert_refused(target, USER, "Yama's ptrace_scope is 1", "sudo")
    assert "ptrace_scope is 1" in weft("ps", user=USER).stdout
    assert_attaches(target, 0)
    target.ends_with(7, "ready")


def check_1_allows_node_and_a_python_that_exempts_itself() -> None:
    set_scope(1)
    assert_blames_hog(report_of_attach(Target(NODE_SERVICE, USER), USER))
    assert_attaches(Target(["python3", "-c", EXEMPT], USER), USER)


def check_1_is_told_by_doctor() -> None:
    set_scope(1)
    said = weft("doctor", user=USER).stdout
    print(said)
    (line,) = [line for line in said.splitlines() if "Attach to Python" in line]
    assert not line.startswith("yes") and "ptrace_scope is 1" in line


def check_2_refuses_even_a_python_that_exempts_itself() -> None:
    set_scope(2)
    target = Target(["python3", "-c", EXEMPT], USER)
    assert_refused(target, USER, "Yama's ptrace_scope is 2", "sudo")
    target.ends_with(7, "ready")


def check_3_refuses_root() -> None:
    set_scope(3)
    target = Target(PYTHON_SERVICE)
    assert_refused(target, 0, "Yama's ptrace_scope is 3", "until a reboot", "weft record")
    target.ends_with(7, "ready")

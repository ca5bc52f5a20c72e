"""An idle master with forked workers. Each line of input starts another: `fork`, `spawn` or
`node`.
"""
import os
import subprocess
import sys
import time


def heartbeat():
    master = os.getppid()
    while os.getppid() == master:
        time.sleep(0.05)
    os._exit(0)


def fork(user=None):
    pid = os.fork()
    if pid == 0:
        if user is not None:
            os.setgid(user)
            os.setuid(user)
        heartbeat()
    return pid


def start(*command):
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)


if sys.argv[1:] == ["worker"]:
    heartbeat()
print("workers", fork(), fork(*map(int, sys.argv[1:])))
print("ready", flush=True)
children = []
for line in sys.stdin:
    how, *words = line.split()
    if how != "fork":
        children.append(start(*(words or [sys.executable, __file__, "worker"])))
    print(how, "is", fork() if how == "fork" else children[-1].pid, flush=True)

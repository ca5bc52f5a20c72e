"""Starts children in every way, one after another. Usage: family.py NODE"""

import multiprocessing
import os
import subprocess
import sys
import time


def work(milliseconds):
    time.sleep(milliseconds / 1000)


if __name__ == "__main__":
    work(1)
    if not os.fork():
        work(2)
        sys.exit()
    os.wait()
    for milliseconds, method in enumerate(("fork", "spawn", "forkserver"), 3):
        context = multiprocessing.get_context(method)
        child = context.Process(target=work, args=(milliseconds,), name=f"by {method}")
        child.start()
        child.join()
    subprocess.run([sys.executable, "-c", "import time; time.sleep(0.006)"], check=True)
    from_node = """setTimeout(() => require("child_process").execFileSync(process.argv[1],
        ["-c", "import time; time.sleep(0.008)"]), 7)"""
    subprocess.run([sys.argv[1], "-e", from_node, sys.executable], check=True)
    work(9)

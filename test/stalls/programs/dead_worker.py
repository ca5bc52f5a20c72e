"""A pool's worker is killed in the middle of a job."""
import contextlib
import multiprocessing
import os
import signal
import time


def convert(item):
    time.sleep(0.05)
    if item == 3:
        os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    with multiprocessing.Pool(2) as pool, contextlib.suppress(multiprocessing.TimeoutError):
        pool.map_async(convert, range(6), chunksize=1).get(1.5)  # culprit

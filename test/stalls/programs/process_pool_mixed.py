"""A long job and quick ones share one process."""
import time
from concurrent.futures import ProcessPoolExecutor

from support import timed, times


def crunch():
    end = time.perf_counter() + 0.7
    while time.perf_counter() < end:
        pass


if __name__ == "__main__":
    with ProcessPoolExecutor(1) as pool:
        pool.submit(abs, 1).result()
        pool.submit(crunch)  # culprit
        with timed():
            pool.submit(abs, 1).result()
    print(f"longest {times[0] * 1000} ms")

"""Threads that compute in Python."""
import time
from multiprocessing.pool import ThreadPool


def checksum(seed):
    while time.thread_time() < 0.15:
        sum(value * seed % 7 for value in range(5000))  # culprit


with ThreadPool(8) as pool:
    pool.map(checksum, range(8), chunksize=1)

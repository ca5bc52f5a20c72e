"""Only computes, on THREADS threads. Usage: compute.py SIZE THREADS"""
import sys
import threading

from report import timed


def fibonacci(n: int) -> int:
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def compute() -> None:
    for _ in range(int(sys.argv[1])):
        fibonacci(20)
        sorted({str(number): number for number in range(2000)})


with timed():
    threads = [threading.Thread(target=compute) for _ in range(int(sys.argv[2]))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

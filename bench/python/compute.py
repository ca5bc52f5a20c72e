"""Only computes. Usage: compute.py THREADS"""
import sys
import threading

from rounds import serve_rounds


def fibonacci(n: int) -> int:
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def compute(size: int) -> None:
    for _ in range(size):
        fibonacci(20)
        sorted({str(number): number for number in range(2000)})


def run(size: int) -> None:
    threads = [threading.Thread(target=compute, args=(size,)) for _ in range(int(sys.argv[1]))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


serve_rounds(run)

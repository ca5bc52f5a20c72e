"""A check fails because another thread was pre-empted in mid-pass."""
import threading
import time

values = [0] * 100_000


def count():
    while checker.is_alive():
        for index in range(len(values)):
            values[index] += 1


def check():
    while True:
        time.sleep(0.1)
        assert len(set(values)) == 1  # culprit


checker = threading.Thread(target=check, name="checker")
checker.start()
threading.Thread(target=count, name="counter").start()

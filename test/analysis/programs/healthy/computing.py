import threading
import time


def compute():
    until = time.monotonic() + 0.4
    while time.monotonic() < until:
        pass


thread = threading.Thread(target=compute)
thread.start()
compute()
thread.join()

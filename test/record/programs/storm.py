"""Three threads pass a lock around as fast as they can, beside a heartbeat."""
import threading
import time

lock = threading.Lock()
stop = time.monotonic() + 1.5


def storm():
    while time.monotonic() < stop:
        with lock:
            pass
        time.sleep(0)


threads = [threading.Thread(target=storm) for _ in range(3)]
for thread in threads:
    thread.start()
while time.monotonic() < stop:
    time.sleep(0.05)
for thread in threads:
    thread.join()
print("done")

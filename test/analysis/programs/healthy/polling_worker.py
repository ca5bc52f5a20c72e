import queue
import threading

jobs = queue.Queue()
stop = threading.Event()


def worker():
    while not stop.is_set():
        try:
            jobs.get(timeout=0.05)
        except queue.Empty:
            continue


thread = threading.Thread(target=worker)
thread.start()
threading.Timer(0.2, jobs.put, [1]).start()
threading.Timer(0.5, stop.set).start()
thread.join()

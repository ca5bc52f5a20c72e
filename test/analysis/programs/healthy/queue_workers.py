import queue
import threading
import time

jobs = queue.Queue()


def worker():
    while True:
        jobs.get()
        time.sleep(0.01)
        jobs.task_done()


for _ in range(3):
    threading.Thread(target=worker, daemon=True).start()
for pause in (0.05, 0.12, 0.02, 0.09, 0.03, 0.15):
    for job in range(6):
        jobs.put(job)
    time.sleep(pause)
jobs.join()

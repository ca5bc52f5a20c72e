"""A batch within its own limit, idle workers, and a thread that waits to be stopped."""
import queue
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import requests
from support import UPSTREAM

jobs, stop = queue.Queue(), threading.Event()
threading.Thread(target=lambda: jobs.get(), daemon=True).start()
threading.Thread(target=lambda: stop.wait(), daemon=True).start()
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda _: requests.get(f"{UPSTREAM}/?ms=50"), range(60)))
stop.wait(0.6)
time.sleep(0.1)

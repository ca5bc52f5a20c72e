"""A thread waits for a lock taken in a function that has returned. Others are just idle."""

import queue
import sys
import threading
import time

ledger = threading.Lock()


def take():
    ledger.acquire()


def audit():
    ledger.acquire()


take()
waiter = threading.Thread(target=audit, name="audit", daemon=True)
waiter.start()
for idle in queue.Queue().get, threading.Event().wait:
    threading.Thread(target=idle, daemon=True).start()
while sys._current_frames()[waiter.ident].f_code.co_name != "audit":
    time.sleep(0.01)
time.sleep(0.2)
print("stuck", flush=True)
sys.stdin.read()

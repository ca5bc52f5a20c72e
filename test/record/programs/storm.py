"""At a line of input, three threads pass a lock around as fast as they can, beside a heartbeat."""
import sys
import threading
import time

lock = threading.Lock()


def storm():
    for _ in range(500):
        with lock:
            pass
        time.sleep(0)


def heartbeat():
    while True:
        time.sleep(0.05)


threading.Thread(target=heartbeat, daemon=True).start()
print("ready", flush=True)
sys.stdin.readline()
threads = [threading.Thread(target=storm) for _ in range(3)]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
print("stormed", flush=True)
sys.stdin.read()

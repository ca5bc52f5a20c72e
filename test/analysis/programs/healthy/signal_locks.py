"""A lock and a semaphore used as signals, both still awaited at the end."""
import threading
import time

turn = threading.Lock()
ready = threading.Semaphore(0)


def follow(signal):
    while True:
        signal.acquire()


for signal in turn, ready:
    threading.Thread(target=follow, args=(signal,), daemon=True).start()
time.sleep(0.3)
while not turn.locked():
    time.sleep(0.01)
turn.release()
time.sleep(0.3)
ready.release()
time.sleep(0.2)

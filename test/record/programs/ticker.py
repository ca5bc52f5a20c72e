"""Ticks until standard input ends, or for argv[1] ticks."""
import os
import sys
import threading
import time

ended = threading.Event()
threading.Thread(target=lambda: (os.read(0, 1), ended.set()), daemon=True).start()
ticks = 0
while not ended.is_set() and [str(ticks)] != sys.argv[1:]:
    time.sleep(0.02)
    ticks += 1
    print(f"tick {ticks} of {os.getpid()}", flush=True)
print("done")

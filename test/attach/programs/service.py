"""A heartbeat with a hog in its way. The end of its input ends it."""

import sys
import threading
import time

ledger = threading.Lock()


def heartbeat():
    while True:
        time.sleep(0.05)
        with ledger:
            pass


def hog():
    while True:
        time.sleep(0.25)
        with ledger:
            time.sleep(0.08)


for work in heartbeat, hog:
    threading.Thread(target=work, name=work.__name__, daemon=True).start()
print("ready", flush=True)
for line in sys.stdin:
    print("=", eval(line), flush=True)
sys.exit(7)

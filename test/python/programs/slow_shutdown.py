"""Sleeps in a finaliser, and prints for how many ms. Usage: slow_shutdown.py [SECONDS]"""

import os
import sys
import threading
import time
import timeit

SECONDS = float(sys.argv[1]) if sys.argv[1:] else 0.1


class Slow:
    def __del__(self, time=time, write=os.write, seconds=SECONDS):
        began = time.monotonic()
        time.sleep(seconds)  # line: finaliser
        write(1, b"%f" % ((time.monotonic() - began) * 1000))


# Their code is not this module's, whose globals they would keep alive.
for statement in "pass", "time.sleep(0.001)":
    endless = {"stmt": statement, "setup": "import time", "number": 10**12}
    threading.Thread(target=timeit.timeit, kwargs=endless, daemon=True).start()
slow = Slow()

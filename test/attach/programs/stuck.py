"""Two threads deadlock, and the main thread joins them."""

import sys
import threading
import time

accounts, ledger = threading.Lock(), threading.Lock()
met = threading.Barrier(2)


def deposit():
    with accounts:
        met.wait()
        with ledger:
            pass


def audit():
    with ledger:
        met.wait()
        with accounts:
            pass


threads = [threading.Thread(target=work, name=work.__name__) for work in (deposit, audit)]
for thread in threads:
    thread.start()
for thread in threads:
    code = globals()[thread.name].__code__
    while sys._current_frames()[thread.ident].f_lineno != code.co_firstlineno + 3:
        time.sleep(0.01)
print("stuck", flush=True)
threads[0].join()

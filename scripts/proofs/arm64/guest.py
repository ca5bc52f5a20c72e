"""Runs in the emulated machine. Each argument picks the checks whose names contain it."""

import os
import sys
import time
import traceback

import attaching
import injecting
import yama
from targets import end_all

print(*os.uname())
outcomes = []
# Yama comes last: its strictest setting cannot be undone.
for module in injecting, attaching, yama:
    for name, check in list(vars(module).items()):
        title = f"{module.__name__}.{name}"
        if not name.startswith("check_") or not any(word in title for word in sys.argv[1:] or [""]):
            continue
        began = time.monotonic()
        try:
            check()
            outcomes.append("ok")
        except Exception:
            traceback.print_exc()
            outcomes.append("FAILED")
        end_all()
        print(f"{outcomes[-1]} {title} ({time.monotonic() - began:.0f} s)")
print(f"{outcomes.count('ok')} passed, {outcomes.count('FAILED')} failed")

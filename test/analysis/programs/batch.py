"""Runs a script with its threads on different cores, where one that wakes pre-empts nobody.

That is how a machine with idle cores behaves, and what lets an unfair lock starve a waiter.
"""
import itertools
import os
import runpy
import sys
import threading


def take_core(*_):
    sys.setprofile(None)
    os.sched_setaffinity(0, {next(cores)})


if hasattr(os, "SCHED_BATCH"):
    cores = itertools.cycle(os.sched_getaffinity(0))
    os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    threading.setprofile(take_core)
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")

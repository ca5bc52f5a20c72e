"""Runs a script so that a thread which wakes never pre-empts one that runs.

That is how a machine with idle cores behaves, and what lets an unfair lock starve a waiter.
"""
import os
import runpy
import sys

if hasattr(os, "SCHED_BATCH"):
    os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")

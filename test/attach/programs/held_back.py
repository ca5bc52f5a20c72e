"""Runs the program that SAMPLE names, once its input has ended."""

import os
import runpy
import sys

print("ready", flush=True)
sys.stdin.read()
sys.path[0] = os.path.dirname(os.environ["SAMPLE"])
runpy.run_path(os.environ["SAMPLE"], run_name="__main__")

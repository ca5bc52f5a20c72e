"""What the programs for each loop measure about themselves."""

import json
import time

PERIOD, STALL = 0.05, 0.3
beats = []


def beat():
    beats.append(time.monotonic())


def stall():
    time.sleep(STALL)  # line: stall


def report(**more):
    longest = max(later - earlier for earlier, later in zip(beats, beats[1:]))
    print(json.dumps({"beats": len(beats), "longestGapMs": longest * 1000, **more}))

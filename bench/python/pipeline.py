"""Four threads pass records along bounded queues. Usage: pipeline.py RECORDS"""
import json
import queue
import sys
import threading
from typing import Any, Callable

from report import timed


def stage(work: Callable[[Any], Any], inbox: queue.Queue, outbox: queue.Queue) -> None:
    while (item := inbox.get()) is not None:
        outbox.put(work(item))
    outbox.put(None)


def feed(records: int, outbox: queue.Queue) -> None:
    for number in range(records):
        outbox.put({"id": number, "tags": ["a", "b"]})
    outbox.put(None)


raw, encoded, decoded = (queue.Queue(100) for _ in range(3))
with timed():
    threading.Thread(target=feed, args=(int(sys.argv[1]), raw)).start()
    threading.Thread(target=stage, args=(json.dumps, raw, encoded)).start()
    threading.Thread(target=stage, args=(json.loads, encoded, decoded)).start()
    assert sum(1 for _ in iter(decoded.get, None)) == int(sys.argv[1])

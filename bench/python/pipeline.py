"""Four threads pass records along bounded queues."""
import json
import queue
import threading
from typing import Any, Callable

from rounds import serve_rounds


def stage(work: Callable[[Any], Any], inbox: queue.Queue, outbox: queue.Queue) -> None:
    while (item := inbox.get()) is not None:
        outbox.put(work(item))
    outbox.put(None)


def feed(records: int, outbox: queue.Queue) -> None:
    for number in range(records):
        outbox.put({"id": number, "tags": ["a", "b"]})
    outbox.put(None)


def run(records: int) -> None:
    raw, encoded, decoded = (queue.Queue(100) for _ in range(3))
    threading.Thread(target=feed, args=(records, raw)).start()
    threading.Thread(target=stage, args=(json.dumps, raw, encoded)).start()
    threading.Thread(target=stage, args=(json.loads, encoded, decoded)).start()
    assert sum(1 for _ in iter(decoded.get, None)) == records


serve_rounds(run)

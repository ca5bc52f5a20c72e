"""Polls 50 slow sources in rounds, with a thread for each. Compare with fetcher_asyncio.py.

Usage: python3 fetcher_threads.py [ROUNDS]
"""
import json
import socket
import sys
import threading
import time

import slow_sources

ROUNDS = int(sys.argv[1]) if len(sys.argv) > 1 else 8


def fetch(port: int, source: int) -> None:
    with socket.create_connection(("127.0.0.1", port)) as connection:
        connection.sendall(b"%d\n" % source)
        with connection.makefile("rb") as reply:
            json.loads(reply.readline())


def poll(port: int) -> None:
    for number in range(1, ROUNDS + 1):
        started = time.monotonic()
        sources = range(slow_sources.SOURCES)
        threads = [threading.Thread(target=fetch, args=(port, source)) for source in sources]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        print(f"round {number} took {time.monotonic() - started:.3f} s")
        time.sleep(0.35)


with slow_sources.running() as sources_port:
    poller = threading.Thread(target=poll, args=(sources_port,), name="poll")
    poller.start()
    poller.join()
print(f"CPU {time.process_time():.3f} s")

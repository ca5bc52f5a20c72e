import contextlib
import os
import socket
import sys
import threading
import time

POSTGRES = os.environ["POSTGRES"].replace("postgres:", "postgresql:", 1)
UPSTREAM = os.environ["UPSTREAM"]
times = []


@contextlib.contextmanager
def timed():
    began = time.monotonic()
    try:
        yield
    finally:
        times.append(time.monotonic() - began)


def finish():
    if times:
        print(f"longest {max(times) * 1000} ms", flush=True)
    os._exit(0)


def listener():
    """A socket to serve on. The program ends when its input does."""
    server = socket.create_server(("127.0.0.1", 0), backlog=256)
    print("listening on", server.getsockname()[1], flush=True)
    threading.Thread(target=lambda: (sys.stdin.read(), finish()), daemon=True).start()
    return server

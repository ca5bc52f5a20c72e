"""One thread keeps the GIL in a regular expression. The others want it, or are blocked."""
import os
import re
import socket
import subprocess
import sys
import threading
import time

server = socket.create_server(("127.0.0.1", 0))
client = socket.create_connection(server.getsockname())
gate = threading.Lock()
gate.acquire()


def ticker():
    while True:
        time.sleep(0.001)  # ticker


def queued():
    gate.acquire()  # queued


def query():
    client.recv(1)  # query


def parent():
    subprocess.call(["cat"])  # parent


def vérifie():
    pattern = re.compile("(a+)+$")
    time.sleep(0.3)
    os.write(1, b"port %d\nready\n" % server.getsockname()[1])
    pattern.match("a" * 60 + "b")  # runaway


for work in (ticker, queued, queued, queued, query, parent, vérifie):
    threading.Thread(target=work, daemon=True).start()
sys.exit(time.sleep(600))  # main

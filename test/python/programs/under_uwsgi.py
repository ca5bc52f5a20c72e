"""Makes four requests of uWSGI's forked workers, and prints their pids. Usage: ... FOLDER"""

import os
import socket
import subprocess
import sys
import time


def application(environ, start):
    time.sleep(0.01)  # line: handler
    start("200 OK", [])
    return [b"%d" % os.getpid()]


def ask(path):
    with socket.socket(socket.AF_UNIX) as client:
        while client.connect_ex(path):
            time.sleep(0.02)
        client.sendall(b"GET / HTTP/1.0\r\n\r\n")
        return int(client.makefile("rb").read().split()[-1])


if __name__ == "__main__":
    path = os.path.join(sys.argv[1], "socket")
    options = ["--master", "--processes", "2", "--die-on-term", "--http-socket", path]
    server = subprocess.Popen(["uwsgi_python3", *options, "--wsgi-file", __file__], stdout=2)
    try:
        print([ask(path) for _ in range(4)])
    finally:
        server.terminate()
        server.wait()

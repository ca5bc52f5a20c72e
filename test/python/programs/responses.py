"""Answers itself with random responses, cut into random writes. Usage: responses.py SEED

It prints each status, and puts a mark before and after the write that holds the last byte.
"""

import random
import socket
import sys

import weft

rng = random.Random(int(sys.argv[1]))
listener = socket.create_server(("127.0.0.1", 0))


def content():
    """It is made to look like the framing around it."""
    pieces = [b"\r\n", b"0\r\n\r\n", b"HTTP/1.1 500 No\r\n", b"content-length: 1\r\n", b"x" * 70]
    return b"".join(rng.choices(pieces, k=rng.randint(1, 6)))


def response():
    """A method, a status, the bytes, and whether only closing the connection ends them."""
    status, body = rng.choice([200, 404, 500]), content()
    sized = rng.choice([b"Content-Length: %d", b"content-length:%d"]) % len(body) + b"\r\n"
    chunks = [content() for _ in range(rng.randint(0, 3))]
    chunked = b"".join(b"%X%s\r\n%s\r\n" % (len(c), rng.choice([b"", b";a=b"]), c) for c in chunks)
    chunked += b"0\r\n" + rng.choice([b"", b"Trailer: 1\r\n"]) + b"\r\n"
    method, status, header, body = rng.choice(
        [
            ("GET", status, sized, body),
            ("POST", status, b"Transfer-Encoding: gzip, Chunked\r\n", chunked),
            ("HEAD", status, sized, b""),
            ("GET", 304, sized, b""),
            ("DELETE", 204, b"", b""),
            ("PUT", status, b"Content-Length: 0\r\n", b""),
            ("GET", status, b"", body),
        ]
    )
    early = rng.choice([b"", b"HTTP/1.1 100 Continue\r\n\r\n"])
    head = b"HTTP/1.1 %d Text\r\nX-Content-Length: %s\r\n%s\r\n" % (status, b"9" * 99, header)
    return method, status, early + head + body, bool(body) and not header


client = None
for _ in range(200):
    if not client:
        client = socket.create_connection(listener.getsockname())
        server, _ = listener.accept()
    method, status, data, ends_by_closing = response()
    client.sendall(f"{method} /some/where HTTP/1.1\r\nHost: here\r\n\r\n".encode())
    server.recv(999)
    cuts = [0, *sorted(rng.sample(range(1, len(data)), rng.randint(0, 12))), len(data)]
    *parts, last = [data[start:end] for start, end in zip(cuts, cuts[1:])]
    for part in parts + [last] * ends_by_closing:
        server.sendmsg([part[:1], part[1:]]) if rng.random() < 0.5 else server.sendall(part)
    weft.mark("before")
    server.close() if ends_by_closing else server.sendall(last)
    weft.mark("after")
    print(status)
    if ends_by_closing:
        client = client.close()

"""Holds a secret in every place that it can. Each is from the environment, and names its place."""
import asyncio
import concurrent.futures
import os
import queue
import sqlite3
import subprocess
import sys
import threading
import time
import urllib.request
from wsgiref.simple_server import WSGIRequestHandler, make_server


def secret(place):
    return os.environ["SECRET"] + place


def inline(place):
    return f"import time; key = '{secret(place)}'; time.sleep(0.01)"


def app(environ, start_response):
    time.sleep(0.02)
    start_response("200 OK", [("Set-Cookie", secret("Cookie"))])
    return [secret("Answer").encode()]


def network():
    WSGIRequestHandler.log_message = lambda *_: None
    server = make_server("127.0.0.1", 0, app)
    threading.Thread(target=server.handle_request).start()
    path = f"/reset/{secret('Token')};jsessionid={secret('Param')}?k={secret('Query')}"
    url = f"http://127.0.0.1:{server.server_port}{path}"
    request = urllib.request.Request(url, secret("Body").encode(), {"X-Key": secret("Header")})
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).read()


def children():
    python = sys.executable
    subprocess.run([python, "-c", inline("Command"), secret("CommandArgument")])
    subprocess.run([python, "-c" + inline("JoinedCommand")])
    subprocess.run([python, "-", secret("StdinArgument")], input=inline("Stdin").encode())
    subprocess.run([python, "-m", "this", secret("ModuleArgument")], capture_output=True)
    subprocess.run(f"KEY={secret('ShellVariable')} sleep 0.02 # {secret('Shell')}", shell=True)
    os.system(f"sleep 0.02 # {secret('System')}")
    with concurrent.futures.ProcessPoolExecutor(1) as pool:
        pool.submit(len, secret("ProcessJob")).result()


def fail(message):
    raise ValueError(message)


def code():
    exec(inline("Executed"))
    sqlite3.connect(":memory:").execute(f"select '{secret('Sql')}'")
    with open(secret("FileName"), "w") as file:
        file.write(secret("FileContent"))
    locks = {secret("LockKey"): threading.Lock()}
    with locks[secret("LockKey")]:
        locks[secret("LockKey")].acquire(timeout=0.01)
    items = queue.Queue()
    threading.Timer(0.01, items.put, [secret("Item")]).start()
    items.get()
    threading.excepthook = lambda _: None
    threading.Thread(target=fail, args=[secret("ThreadError")]).start()


async def tasks():
    async def doomed(message):
        fail(message)

    loop = asyncio.get_running_loop()
    loop.set_exception_handler(lambda *_: None)
    loop.create_task(doomed(secret("TaskError")))
    loop.call_later(0.01, len, secret("CallbackArgument"))
    await loop.run_in_executor(None, len, secret("JobArgument"))
    child = await asyncio.create_subprocess_shell(f"KEY={secret('AsyncShell')} sleep 0.15")
    await child.wait()
    await asyncio.sleep(0.02, secret("Result"))


if __name__ == "__main__":
    network()
    children()
    code()
    asyncio.run(tasks())
    print("done")

"""A transaction keeps SQLite's write lock during a call to another service."""
import contextlib
import sqlite3
import tempfile

import flask
import requests
import waitress
from support import UPSTREAM, listener

file = tempfile.NamedTemporaryFile()
app = flask.Flask(__name__)


@contextlib.contextmanager
def transaction():
    with contextlib.closing(sqlite3.connect(file.name)) as db, db:
        db.execute("pragma synchronous = off")
        yield db


@app.get("/buy")
def buy():
    with transaction() as db:
        db.execute("update stock set count = count - 1")
        requests.get(f"{UPSTREAM}/?ms=700")  # culprit
    return ""


@app.get("/restock")
def restock():
    with transaction() as db:
        db.execute("update stock set count = count + 1")
    return ""


with transaction() as first:
    first.execute("create table stock as select 100 as count")
waitress.serve(app, sockets=[listener()], threads=16)

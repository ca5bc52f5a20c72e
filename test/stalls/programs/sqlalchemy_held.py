"""A pooled connection is kept during a call to another service."""
import flask
import requests
import sqlalchemy
import waitress
from support import POSTGRES, UPSTREAM, listener, timed

engine = sqlalchemy.create_engine(POSTGRES, pool_size=2, max_overflow=0)
engine.connect().close()
app = flask.Flask(__name__)


@app.get("/pay")
def pay():
    with engine.begin() as connection:
        connection.execute(sqlalchemy.text("select 1"))
        requests.get(f"{UPSTREAM}/?ms=600")  # culprit
    return ""


@app.get("/stats")
def stats():
    with timed(), engine.connect() as connection:
        return str(connection.execute(sqlalchemy.text("select 1")).scalar())


waitress.serve(app, sockets=[listener()], threads=16)

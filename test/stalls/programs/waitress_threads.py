"""Slow requests take all of a server's threads."""
import flask
import requests
import waitress
from support import UPSTREAM, listener

app = flask.Flask(__name__)


@app.get("/report")
def report():
    return requests.get(f"{UPSTREAM}/?ms=700").text  # culprit


@app.get("/health")
def health():
    return "ok"


waitress.serve(app, sockets=[listener()], threads=2)

"""Slow plain routes take all of FastAPI's 40 threads."""
import fastapi
import requests
import uvicorn
from support import UPSTREAM, listener

app = fastapi.FastAPI()


@app.get("/report")
def report():
    return requests.get(f"{UPSTREAM}/?ms=700").text  # culprit


@app.get("/health")
def health():
    return "ok"


uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener()])

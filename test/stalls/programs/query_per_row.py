"""One query for each row, through a driver that is written in C."""
import flask
import psycopg2
import waitress
from support import POSTGRES, listener

cursor = psycopg2.connect(POSTGRES).cursor()
app = flask.Flask(__name__)


@app.get("/authors")
def authors():
    for author in range(80):
        cursor.execute("select %s, pg_sleep(0.002)", [author])  # culprit
    return ""


waitress.serve(app, sockets=[listener()], threads=1)

"""The parent waits for a child without reading its output."""
import subprocess
import threading

from support import finish, timed

child = subprocess.Popen(["seq", "100000"], stdout=subprocess.PIPE)
threading.Timer(1.2, child.kill).start()
with timed():
    child.wait()  # culprit
finish()

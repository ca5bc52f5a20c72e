"""The process forks while another thread holds a lock."""
import multiprocessing
import threading

lock, taken, forked = threading.Lock(), threading.Event(), threading.Event()


def flush():
    with lock:
        taken.set()
        forked.wait()


def render():
    with lock:  # culprit
        pass


threading.Thread(target=flush, name="flusher").start()
taken.wait()
child = multiprocessing.get_context("fork").Process(target=render)
child.start()
forked.set()
child.join(1.6)
child.kill()

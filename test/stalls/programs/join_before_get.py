"""The child cannot end until its large result is read, and the parent waits for it to end first."""
import multiprocessing
import threading


def produce(results):
    results.put("x" * 1_000_000)


def collect():
    results = multiprocessing.Queue()
    child = multiprocessing.Process(target=produce, args=(results,), daemon=True)
    child.start()
    child.join()  # culprit
    results.get()


worker = threading.Thread(target=collect, daemon=True)
worker.start()
worker.join(2)

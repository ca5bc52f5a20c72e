import threading
import time

items = []
changed = threading.Condition()


def consumer():
    for _ in range(3):
        with changed:
            changed.wait_for(lambda: items)
            items.pop()


thread = threading.Thread(target=consumer)
thread.start()
for item in range(3):
    time.sleep(0.2)
    with changed:
        items.append(item)
        changed.notify()
thread.join()

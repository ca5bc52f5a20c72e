import threading

gate, first, second = threading.Lock(), threading.Lock(), threading.Lock()
outer, inner = threading.RLock(), threading.Lock()
barrier = threading.Barrier(2)


def work(one, other):
    barrier.wait()
    for _ in range(20):
        with outer, outer, inner:
            pass
        with gate, one, other:
            pass


threads = [threading.Thread(target=work, args=pair) for pair in [(first, second), (second, first)]]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()

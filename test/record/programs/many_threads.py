import threading

barrier = threading.Barrier(500)
threads = [threading.Thread(target=barrier.wait, name=f"worker {n}") for n in range(500)]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
print("done")

import os
import time

for _ in range(200):
    child = os.fork()
    if child == 0:
        time.sleep(0.001)
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
print("done")

import time
from concurrent.futures import ThreadPoolExecutor

with ThreadPoolExecutor(4) as pool:
    for batch in range(3):
        assert list(pool.map(abs, range(-4, 0))) == [4, 3, 2, 1]
        pool.submit(time.sleep, 0.05).result()
    time.sleep(0.3)

"""Run under `weft record`: prints the milliseconds that the agent adds to an empty Python."""
import os
import statistics
import subprocess
import sys
import time


def start_ms(environment: "dict[str, str]") -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", "pass"], env=environment, check=True)
    return (time.perf_counter() - started) * 1000


# The first start leaves the agent's bytecode in its cache, as it does for a user.
recorded = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
plain = {name: value for name, value in recorded.items() if name != "PYTHONPATH"}
print(statistics.median(start_ms(recorded) - start_ms(plain) for _ in range(21)))

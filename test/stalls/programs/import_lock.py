"""Handlers import a slow module on first use."""
from concurrent.futures import ThreadPoolExecutor


def handle(request):
    import sqlalchemy.orm  # culprit

    return sqlalchemy.orm


with ThreadPoolExecutor(4) as pool:
    list(pool.map(handle, range(4)))

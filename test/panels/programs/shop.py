"""The source that the shop's trace names. It is shown, never run."""


def pay(orders_lock):
    with orders_lock:
        return "<b>paid</b>"


def reserve(orders_lock, db_lock):
    with orders_lock:
        with db_lock:
            return "reserved"


def flush(db_lock, rows):
    with db_lock:
        compress(rows)
        checksum(rows)


def compress(rows):
    return sorted(set(rows))


def checksum(rows):
    return sum(rows)

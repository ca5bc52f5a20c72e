"""Writes events into the ring that core/format/ring.ts describes."""

from __future__ import annotations

import _thread
import os
import sys
import time
from _struct import Struct

from .. import format as f
from ..process import unpatched
from ..session import Session
from .foreign import c_function, c_type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

#: The time, the kind, and then five words, or three and a value.
pack_words, pack_value = Struct("<d6I").pack, Struct("<d4Id").pack
_LOOK_EVERY_NS = 250e6
# Taken before any probe is in their way.
_LOCK = unpatched(_thread, "LockType")
try_lock, unlock = _LOCK.acquire, _LOCK.release
get_ident: Callable[[], int] = unpatched(_thread, "get_ident")

#: The clock that Node's `process.hrtime` reads.
now: Callable[[], int] = time.monotonic_ns
if sys.platform == "darwin":
    now = lambda: time.clock_gettime_ns(time.CLOCK_MONOTONIC_RAW)  # noqa: E731
elif sys.platform == "win32":
    from .windows_clock import windows_clock

    now = windows_clock()


def _map(descriptor: int, size: int) -> tuple[Any, Callable[[], object]]:
    """The memory, and the function that unmaps it."""
    import mmap

    if sys.platform == "win32" or sys.version_info >= (3, 13):
        options: Any = {} if sys.platform == "win32" else {"trackfd": False}
        memory = mmap.mmap(descriptor, size, **options)
        return memory, memory.close
    # An mmap object would keep a descriptor, which the program could close and reuse.
    access = mmap.PROT_READ | mmap.PROT_WRITE
    address = c_function("mmap", "lPLiiiq")(None, size, access, mmap.MAP_SHARED, descriptor, 0)
    if address == -1:
        raise OSError("the ring cannot be mapped")
    unmap = c_function("munmap", "ilL")
    return (c_type("c") * size).from_address(address), lambda: unmap(address, size)


def fork_witness() -> Any:
    """A byte that is 1 here and 0 in a fork, and far quicker to read than the pid; or None."""
    import mmap

    wipe_on_fork = 18
    if sys.platform != "linux":
        return None
    try:
        page = mmap.mmap(-1, 1, mmap.MAP_PRIVATE)
        page.madvise(wipe_on_fork)
    except OSError:
        return None
    page[0] = 1
    return page


class Ring:
    """It never waits for a lock, since a signal handler may record in the middle of a write."""

    def __init__(self, session: Session, on_abandoned: Callable[[], None]) -> None:
        descriptor = session.create_ring()
        try:
            memory, self._unmap = _map(descriptor, session.ring_bytes)
        finally:
            os.close(descriptor)
        self._bytes = memoryview(memory).cast("B")
        self._header = self._bytes[:f.RING_HEADER_BYTES].cast("I")
        self._capacity = session.ring_records
        self._on_abandoned = on_abandoned
        self._pending: list[bytes] = []
        #: Leaves records for the next `write` or `flush`, which costs far less than writing them.
        self.put_off = self._pending.append
        #: Called a few times a second, while events come.
        self.on_look: Callable[[], object] = lambda: None
        self._lock = unpatched(_thread, "allocate_lock")()
        #: How many records fit in one piece at the head, with no need to look at the tail.
        self._clear = 0
        self._head = self._gap_count = self._gap_start = 0
        self._lease = self._still_looks = self._next_look = 0
        self.is_open = True

    def emit(self, kind: int, a: int = 0, b: int = 0, c: int = 0, d: int = 0, e: int = 0) -> None:
        """`kind` includes the detail, shifted left by 8."""
        self.write(pack_words(now(), kind, a, b, c, d, e))

    def emit_value(self, kind: int, a: int, b: int, c: int, value: float, at: int = 0) -> None:
        self.write(pack_value(at or now(), kind, a, b, c, value))

    def emit_at(self, at: int, kind: int, *words: int) -> None:
        self.write(pack_words(at, kind, *words, *(0,) * (5 - len(words))))

    def emit_text(self, number: int, text: str) -> None:
        data = text.encode(errors="replace")[:f.MAX_TEXT_BYTES]
        padding = bytes(-len(data) % f.RECORD_BYTES)
        self.write(pack_words(now(), f.EVENT_TEXT, number, len(data), 0, 0, 0) + data + padding)

    def write(self, records: bytes = b"") -> None:
        pending = self._pending
        if records and len(pending) < self._capacity:
            pending.append(records)
        # Whoever has the lock writes for the others too.
        while pending and try_lock(self._lock, False):
            try:
                batch = pending[:]
                del pending[:len(batch)]
                if not self.is_open:
                    return
                data = b"".join(batch)
                count = len(data) // f.RECORD_BYTES
                if count <= self._clear:
                    start = f.RING_HEADER_BYTES + self._head % self._capacity * f.RECORD_BYTES
                    self._bytes[start:start + len(data)] = data
                    self._clear -= count
                    self._head += count
                else:
                    self._store_each(batch)
                self._header[f.RING_HEADER_HEAD] = self._head & 0xFFFFFFFF
            finally:
                unlock(self._lock)
        if now() > self._next_look:
            self._look()

    flush = write

    def _room(self) -> int:
        return self._capacity - ((self._head - self._header[f.RING_HEADER_TAIL]) & 0xFFFFFFFF)

    def _store_each(self, batch: list[bytes]) -> None:
        for records in batch:
            self._store(records)
        capacity = self._capacity
        clear = min(self._room() - capacity // 8, capacity - self._head % capacity)
        self._clear = 0 if self._gap_count else clear

    def _store(self, records: bytes) -> None:
        header, capacity, room = self._header, self._capacity, self._room()
        kind = records[8]
        if self._gap_count and room >= (2 if kind == f.EVENT_FINISH else capacity // 2):
            self._put(pack_value(now(), f.EVENT_GAP, self._gap_count, 0, 0, self._gap_start))
            self._gap_count, room = 0, room - 1
        # Later events make no sense without these, so the last eighth of the ring is theirs.
        is_vital = kind <= f.EVENT_SERVE or f.EVENT_WARNING <= kind <= f.EVENT_FINISH
        reserve = 0 if is_vital else capacity if self._gap_count else capacity // 8
        if room - reserve >= len(records) // f.RECORD_BYTES:
            for start in range(0, len(records), f.RECORD_BYTES):
                self._put(records[start:start + f.RECORD_BYTES])
        else:
            self._gap_start = self._gap_start if self._gap_count else now()
            self._gap_count += 1
            header[f.RING_HEADER_DROPPED] = (header[f.RING_HEADER_DROPPED] + 1) & 0xFFFFFFFF

    def _put(self, record: bytes) -> None:
        start = f.RING_HEADER_BYTES + self._head % self._capacity * f.RECORD_BYTES
        self._bytes[start:start + f.RECORD_BYTES] = record
        self._head += 1

    def _look(self) -> None:
        if not try_lock(self._lock, False):
            return
        try:
            if not self.is_open:
                return
            self._next_look = now() + _LOOK_EVERY_NS
            lease = self._header[f.RING_HEADER_LEASE]
            self._still_looks = self._still_looks + 1 if lease == self._lease else 0
            self._lease = lease
            is_abandoned = self.recorder_vanished or self.is_asked_to_stop()
        finally:
            unlock(self._lock)
        self._on_abandoned() if is_abandoned else self.on_look()

    @property
    def recorder_vanished(self) -> bool:
        return self._still_looks * _LOOK_EVERY_NS > f.LEASE_MS * 1e6

    def is_asked_to_stop(self) -> bool:
        return self.is_open and self._header[f.RING_HEADER_STOP] == 1

    def close(self, is_ours: bool) -> None:
        """A forked child must leave its parent's ring as it is."""
        # The lock may be held by a thread that is gone, or by the code that this interrupted.
        locked = is_ours and try_lock(self._lock, True, 0.1)
        self.is_open = False
        if is_ours:
            self._header[f.RING_HEADER_CLOSED] = 1
        if locked or not is_ours:
            self._header.release()
            self._bytes.release()
            self._unmap()
        if locked:
            unlock(self._lock)

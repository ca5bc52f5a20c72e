"""Writes events into the ring that core/format/ring.ts describes."""

from __future__ import annotations

import _thread
import os
import sys
import time
from _struct import Struct
from collections import deque

from .. import format as f
from ..session import Session
from .foreign import c_function, c_type

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Callable

_WORDS, _VALUE = Struct("<d6I").pack, Struct("<d4Id").pack
_LOOK_EVERY_NS = 250e6
# Taken before any probe is in their way.
_try_lock, _unlock = _thread.LockType.acquire, _thread.LockType.release

#: The clock that Node's `process.hrtime` reads.
now: Callable[[], int] = time.monotonic_ns
if sys.platform == "darwin":
    now = lambda: time.clock_gettime_ns(time.CLOCK_MONOTONIC_RAW)  # noqa: E731
elif sys.platform == "win32":
    now = time.perf_counter_ns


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
        self._pending: deque[bytes] = deque()
        self._lock = _thread.allocate_lock()
        self._head = self._gap_count = self._gap_start = 0
        self._lease = self._still_looks = self._next_look = 0
        self.is_open = True

    def emit(self, kind: int, a: int = 0, b: int = 0, c: int = 0, d: int = 0, e: int = 0) -> None:
        """`kind` includes the detail, shifted left by 8."""
        self.write(_WORDS(now(), kind, a, b, c, d, e))

    def emit_value(self, kind: int, a: int, b: int, c: int, value: float, at: int = 0) -> None:
        self.write(_VALUE(at or now(), kind, a, b, c, value))

    def emit_at(self, at: int, kind: int, *words: int) -> None:
        self.write(_WORDS(at, kind, *words))

    def emit_text(self, number: int, text: str) -> None:
        data = text.encode(errors="replace")[:f.MAX_TEXT_BYTES]
        padding = bytes(-len(data) % f.RECORD_BYTES)
        self.write(_WORDS(now(), f.EVENT_TEXT, number, len(data), 0, 0, 0) + data + padding)

    def write(self, records: bytes) -> None:
        pending = self._pending
        if self.is_open and len(pending) < self._capacity:
            pending.append(records)
        abandoned = False
        # Whoever has the lock writes for the others too.
        while pending and _try_lock(self._lock, False):
            try:
                while pending and self.is_open:
                    self._store(pending.popleft())
                abandoned = self.is_open and now() > self._next_look and self._look()
                if not self.is_open:
                    pending.clear()
            finally:
                _unlock(self._lock)
        if abandoned:
            self._on_abandoned()

    def _store(self, records: bytes) -> None:
        header, capacity = self._header, self._capacity
        room = capacity - ((self._head - header[f.RING_HEADER_TAIL]) & 0xFFFFFFFF)
        kind = records[8]
        if self._gap_count and room >= (2 if kind == f.EVENT_FINISH else capacity // 2):
            self._put(_VALUE(now(), f.EVENT_GAP, self._gap_count, 0, 0, self._gap_start))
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
        header[f.RING_HEADER_HEAD] = self._head & 0xFFFFFFFF

    def _put(self, record: bytes) -> None:
        start = f.RING_HEADER_BYTES + self._head % self._capacity * f.RECORD_BYTES
        self._bytes[start:start + f.RECORD_BYTES] = record
        self._head += 1

    def _look(self) -> bool:
        self._next_look = now() + _LOOK_EVERY_NS
        lease = self._header[f.RING_HEADER_LEASE]
        self._still_looks = self._still_looks + 1 if lease == self._lease else 0
        self._lease = lease
        return self.recorder_vanished or self.is_asked_to_stop()

    @property
    def recorder_vanished(self) -> bool:
        return self._still_looks * _LOOK_EVERY_NS > f.LEASE_MS * 1e6

    def is_asked_to_stop(self) -> bool:
        return self.is_open and self._header[f.RING_HEADER_STOP] == 1

    def close(self, is_ours: bool) -> None:
        """A forked child must leave its parent's ring as it is."""
        # The lock may be held by a thread that is gone, or by the code that this interrupted.
        locked = is_ours and _try_lock(self._lock, True, 0.1)
        self.is_open = False
        if is_ours:
            self._header[f.RING_HEADER_CLOSED] = 1
        if locked or not is_ours:
            self._header.release()
            self._bytes.release()
            self._unmap()
        if locked:
            _unlock(self._lock)

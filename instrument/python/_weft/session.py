"""The recorder's session folder, and the ring files that the agent makes in it."""

from __future__ import annotations

import os
import time

from . import format as f

_NEW = ".new"
_FEWEST_RECORDS = 8192


def _option(options: str, name: str) -> str:
    # The file is flat and the recorder's own, which is not worth importing json and re for.
    value = options.partition(f'"{name}"')[2].partition(":")[2]
    return value.replace("}", ",").partition(",")[0].strip().strip('"')


def _fill(descriptor: int, size: int) -> None:
    """Gives a file real blocks, so that a disk that fills up later cannot fault its mapping."""
    try:
        return os.posix_fallocate(descriptor, 0, size)
    except (AttributeError, OSError):
        # Where the disk is full, rather than the call unsupported, the writes fail too.
        zeros = memoryview(bytes(1 << 18))
    written = os.lseek(descriptor, 0, os.SEEK_CUR)
    while written < size:
        written += os.write(descriptor, zeros[:size - written])


class Session:
    def __init__(self, folder: str, library: str, attached: bool) -> None:
        self.folder = folder
        self.library = library
        self.attached = attached
        with open(os.path.join(folder, f.OPTIONS_FILE), "rb") as file:
            options = file.read().decode()
        self.is_light = _option(options, "level") == "light"
        self.ring_records = int(_option(options, "ringRecords"))
        self._ring_path = os.path.join(folder, f"python-{os.getpid()}-{time.monotonic_ns()}")

    @property
    def ring_bytes(self) -> int:
        return f.RING_HEADER_BYTES + self.ring_records * f.RECORD_BYTES

    def has_ring_here(self) -> bool:
        try:
            with open("/proc/self/maps", "rb") as maps:
                return os.fsencode(f"{os.path.basename(self.folder)}/python-") in maps.read()
        except OSError:
            return False

    def create_ring(self) -> int:
        """Returns a descriptor for the caller to map and close."""
        # Among many processes, room runs out. A small ring is better than none.
        while self.ring_records > _FEWEST_RECORDS:
            try:
                return self._create_ring()
            except OSError:
                self.ring_records //= 8
        return self._create_ring()

    def _create_ring(self) -> int:
        flags = os.O_RDWR | getattr(os, "O_BINARY", 0)
        descriptor = os.open(self._ring_path + _NEW, flags | os.O_CREAT | os.O_EXCL, 0o600)
        try:
            words = (f.RING_MAGIC, self.ring_records, os.getpid())
            os.write(descriptor, b"".join(word.to_bytes(4, "little") for word in words))
            _fill(descriptor, self.ring_bytes)
        except BaseException:
            os.close(descriptor)
            os.unlink(self._ring_path + _NEW)
            raise
        # Windows renames no file that is open.
        if os.name == "nt":
            os.close(descriptor)
        os.rename(self._ring_path + _NEW, self._ring_path + f.RING_SUFFIX)
        return os.open(self._ring_path + f.RING_SUFFIX, flags) if os.name == "nt" else descriptor

    def clean_up_after_recorder(self) -> None:
        """Removes what a recorder that was killed left behind, so that later children stay off."""
        for path in self._ring_path + f.RING_SUFFIX, os.path.join(self.folder, f.OPTIONS_FILE):
            try:
                os.unlink(path)
                os.rmdir(self.folder)
            except OSError:
                # Another process of the recording got there first, or has yet to.
                pass

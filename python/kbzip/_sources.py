"""Files as the library reads them: by offset."""

from __future__ import annotations

import contextlib
import io
import os
import select
import stat
from typing import IO, Any, Union

Path = Union[str, bytes, "os.PathLike[Any]"]
PATH_TYPES = (str, bytes, os.PathLike)
# A writer that is merely slower than we are delivers more within this time.
_PATIENCE_MS = 10


class Source:
    """A binary file from where it stands now."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._descriptor = _regular_descriptor(file)
        self.is_seekable = getattr(file, "seekable", lambda: False)()
        self._start = file.tell() if self.is_seekable else 0
        self._position = 0

    def size(self) -> int | None:
        if self._descriptor is not None:
            return os.fstat(self._descriptor).st_size - self._start
        if not self.is_seekable:
            return None
        self._file.seek(0, io.SEEK_END)
        self._position = self._file.tell() - self._start
        return self._position

    def read_at(self, offset: int, count: int) -> bytes:
        # Forked processes share a descriptor's position, so that is left alone.
        if self._descriptor is not None:
            return os.pread(self._file.fileno(), count, self._start + offset)
        if offset != self._position:
            self._file.seek(self._start + offset)
        data = self._read_some(count)
        self._position = offset + len(data)
        return data

    def _read_some(self, count: int) -> bytes:
        """`read` would wait until a pipe has delivered all of `count`."""
        if not self.is_seekable and hasattr(self._file, "read1"):
            with contextlib.suppress(io.UnsupportedOperation):
                return bytes(self._file.read1(count))
        return self._file.read(count)

    def may_pause(self) -> bool:
        """Whether the next read might wait for a writer."""
        if self.is_seekable:
            return False
        if not _is_plain_file(self._file):
            return True
        pipe = select.poll()
        pipe.register(self._file, select.POLLIN)
        return not pipe.poll(_PATIENCE_MS)


def _is_plain_file(file: IO[bytes]) -> bool:
    """Other objects may have a descriptor whose bytes are not theirs, as a gzip file does."""
    return type(file) in (io.BufferedReader, io.FileIO) and type(getattr(file, "raw", file)) is io.FileIO


def _regular_descriptor(file: IO[bytes]) -> int | None:
    if not _is_plain_file(file):
        return None
    status = os.fstat(file.fileno())
    return file.fileno() if stat.S_ISREG(status.st_mode) and status.st_size > 0 else None


def index_path(path: Path) -> str:
    return os.fsdecode(path) + ".kbi"

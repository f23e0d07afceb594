"""The original of an archive as a raw file."""

from __future__ import annotations

import io
import os
import warnings

from . import _native
from ._options import Buffer, Settings, bytes_of
from ._sources import Source
from ._streams import DECOMPRESS, ENDED, TAKEN, Pump

_READ_SIZE = 1 << 20
# Decoding on is quicker than seeking up to here, and a .bz2 need not be indexed for it.
_LONGEST_SKIP = 1 << 20


class Original(io.RawIOBase):
    """Streams from the start, which needs no index and also works on pipes. From the first real seek on, or in a
    forked process, the library's Reader takes over."""

    def __init__(self, source: Source, settings: Settings, index_path: str | None) -> None:
        self._source, self._settings, self._index_path = source, settings, index_path
        self._process = os.getpid()
        self._position = 0
        self._reader: _native.Reader | None = None
        self._pump: Pump | None = None
        self._packed_position = 0
        self._is_exhausted = False
        self._output = memoryview(b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return bool(self._source.is_seekable)

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        self._pump = self._reader = None
        super().close()

    def readinto(self, buffer: Buffer) -> int:
        target = bytes_of(buffer)
        self._notice_fork()
        if self._reader:
            count = self._reader.read_into(self._position, target)
        else:
            piece = self._take(len(target))
            count = len(piece)
            target[:count] = piece
        self._position += count
        return count

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self.read(8 * _READ_SIZE if self._reader else _READ_SIZE) or b"", b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"Invalid value for whence: {whence}")
        self._notice_fork()
        base = self._size() if whence == io.SEEK_END else self._position if whence == io.SEEK_CUR else 0
        target = max(0, base + offset)
        if self._reader or not 0 <= target - self._position <= _LONGEST_SKIP:
            self._position = min(target, self._size())
        while self._position < target and not self._reader and (piece := self._take(target - self._position)):
            self._position += len(piece)
        return self._position

    def _take(self, most: int) -> memoryview:
        self._output = self._output or memoryview(self._decode_some())
        piece, self._output = self._output[:most], self._output[most:]
        return piece

    def _decode_some(self) -> bytes:
        while True:
            if self._pump:
                output = self._pump.step(ENDED if self._is_exhausted else TAKEN)
                if output or self._pump.stream.end() is not None:
                    return output
            data = self._source.read_at(self._packed_position, _READ_SIZE)
            self._is_exhausted = not data
            self._packed_position += len(data)
            self._pump = self._pump or Pump(DECOMPRESS, self._settings)
            self._pump.waiting = memoryview(data)

    def _notice_fork(self) -> None:
        """A child has neither the stream's threads nor those that may have held the Reader's locks."""
        if self._process != os.getpid() and self.seekable():
            self._process, self._reader = os.getpid(), None
            if self._position or self._pump:
                self._size()

    def _size(self) -> int:
        """Also changes over to the Reader."""
        if not self._reader:
            size = self._source.size()
            if size is None:
                raise io.UnsupportedOperation("the underlying file cannot seek")
            self._reader = _native.Reader(self._source.read_at, size, self._load_index(), self._settings)
            self._pump, self._output = None, memoryview(b"")
            if self._reader.ignored_index():
                warnings.warn(f"{self._index_path} is stale or damaged, and was not used", stacklevel=2)
        return self._reader.size()

    def _load_index(self) -> bytes:
        if not self._index_path or not os.path.isfile(self._index_path) or not os.access(self._index_path, os.R_OK):
            return b""
        with open(self._index_path, "rb") as file:
            return file.read()

"""The original of an archive as a raw file."""

from __future__ import annotations

import io
import os
import warnings

from . import _native
from ._errors import DamagedError
from ._options import Buffer, Settings, bytes_of
from ._sources import Source
from ._streams import DECOMPRESS, ENDED, FLUSHED, TAKEN

BUFFER_SIZE = 64 << 10
_READ_SIZE = 1 << 20
_TAR_BLOCK = 512
# Reads in order go ahead by one part in so many of how far they have come.
_SHARE_OF_RUN = 8
# Decoding on is quicker than seeking up to here.
_LONGEST_SKIP = 1 << 20


class Original(io.RawIOBase):
    """Streams from the start, which needs no index and also works on pipes and unfinished files.

    The library's Reader takes over once seeking is worth it, or in a forked process.
    """

    def __init__(self, source: Source, settings: Settings, index_path: str | None) -> None:
        self._source, self._settings, self._index_path = source, settings, index_path
        self._process = os.getpid()
        self._position = 0
        self._run_start = 0
        self._reader: _native.Reader | None = None
        self._stream: _native.Stream | None = None
        self._is_exhausted = False
        self._skipped = 0
        self._is_damaged = False

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return bool(self._source.is_seekable)

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        self._stream = self._reader = None
        super().close()

    def readinto(self, buffer: Buffer) -> int:
        target = bytes_of(buffer)
        self._notice_fork()
        if self._reader:
            count = self._reader.read_into(self._position, target[:self._worth_reading(len(target))])
        else:
            self._decode_past(self._position)
            count = self._open_stream().copy(self._position, target)
        self._position += count
        return count

    def _worth_reading(self, wanted: int) -> int:
        """A buffer asks for more than its user has. After a seek, that may be another member's megablock."""
        if wanted > BUFFER_SIZE:
            return wanted
        ahead = (self._position - self._run_start) // _SHARE_OF_RUN
        return (self._position + ahead) // _TAR_BLOCK * _TAR_BLOCK + _TAR_BLOCK - self._position

    def read_at(self, offset: int, buffer: Buffer) -> int:
        """Decodes only what that needs, even at the start."""
        self._notice_fork()
        return self._open_reader().read_into(offset, buffer)

    def prefer_reader(self) -> None:
        """For a caller that will read only parts, where that needs no decoding of the whole."""
        if not self._reader and self.seekable() and self._has_places():
            self._try_reader()

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self.read(8 * _READ_SIZE if self._reader else _READ_SIZE) or b"", b""))

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"Invalid value for whence: {whence}")
        self._notice_fork()
        base = self._open_reader().size() if whence == io.SEEK_END else self._position if whence == io.SEEK_CUR else 0
        target = max(0, base + offset)
        if not self._reader and self._is_reader_worth_it(target):
            self._try_reader()
        self._position = min(target, self._reader.size()) if self._reader else self._stream_to(target)
        self._run_start = self._position
        return self._position

    def _skip_to(self, target: int) -> int:
        """How much the stream must decode to get there."""
        return target if target < self._position else target - self._position

    def _has_places(self) -> bool:
        return self._has_index() or _native.lists_its_parts(self._source.read_at, self._source.size() or 0)

    def _is_reader_worth_it(self, target: int) -> bool:
        if self._is_damaged or 0 <= target - self._position <= _LONGEST_SKIP:
            return False
        if self._has_places():
            return True
        size = self._source.size() or 0
        # The Reader would first decode everything, so it waits until skipping has cost a good part of that.
        return self._skipped + self._skip_to(target) > size

    def _try_reader(self) -> None:
        try:
            self._open_reader()
        except DamagedError:
            # The stream still gives all that comes before the damage.
            self._is_damaged = True

    def _stream_to(self, target: int) -> int:
        """Returns the target, or the end if that comes first."""
        self._skipped += self._skip_to(target)
        if target < self._position:
            self._stream = None
        try:
            return min(target, self._decode_past(target - 1)) if target else 0
        except BaseException:
            # The stream has left the old position behind.
            self._stream = None
            raise

    def _open_stream(self) -> _native.Stream:
        if not self._stream:
            self._is_exhausted = False
            self._stream = _native.Stream(DECOMPRESS, self._settings)
        return self._stream

    def _decode_past(self, position: int) -> int:
        """Returns how far the stream has come, which is beyond `position` unless it has ended."""
        stream = self._open_stream()
        while True:
            reached = stream.advance(position, ENDED if self._is_exhausted else TAKEN)
            if reached <= position and not self._is_exhausted and self._source.may_pause():
                reached = stream.advance(position, FLUSHED)
            if reached > position or stream.end() is not None:
                return reached
            data = self._source.read_at(stream.offered(), _READ_SIZE)
            self._is_exhausted = not data
            stream.offer(data)

    def _notice_fork(self) -> None:
        """A child has neither the stream's threads nor those that may have held the Reader's locks."""
        if self._process != os.getpid() and self.seekable():
            self._process, self._reader, self._stream = os.getpid(), None, None
            if self._position > _LONGEST_SKIP:
                self._try_reader()

    def _open_reader(self) -> _native.Reader:
        if not self._reader:
            size = self._source.size()
            if size is None:
                raise io.UnsupportedOperation("the underlying file cannot seek")
            self._reader = _native.Reader(self._source.read_at, size, self._load_index(), self._settings)
            self._stream = None
            if self._reader.ignored_index():
                warnings.warn(f"{self._index_path} is stale or damaged, and was not used", stacklevel=2)
        return self._reader

    def _has_index(self) -> bool:
        return self._index_path is not None and os.path.isfile(self._index_path)

    def _load_index(self) -> bytes:
        if not self._index_path or not self._has_index() or not os.access(self._index_path, os.R_OK):
            return b""
        with open(self._index_path, "rb") as file:
            return file.read()

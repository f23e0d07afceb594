"""Archives as files."""

from __future__ import annotations

import builtins
import io
import os
import threading
from typing import IO, Any, Iterator, Literal, overload

from . import _native
from ._member import open_member
from ._options import Buffer, Option, beside, bytes_of, settings_of, with_format
from ._reading import BUFFER_SIZE, Original
from ._sources import PATH_TYPES, Path, Source, index_path
from ._streams import COMPRESS, ENDED, FLUSHED, TAKEN

# The stream copies what it is offered, so a large write goes in parts.
_LARGEST_OFFER = 1 << 20


class KbzipFile(io.BufferedIOBase):
    """As bz2.BZ2File. `filename` is a path or a binary file, and `mode` is r, w, x or a, with or without b.

    Appending adds another archive. Seeking decodes only the blocks that are then read.
    With `member`, it reads that file of the tar that the archive holds.
    """

    _usual_format: str | None = None

    def __init__(self, filename: Path | IO[bytes], mode: str = "r", *, compresslevel: int | None = None,
                 member: Option = None, **options: Option) -> None:
        self._lock = threading.RLock()
        self._buffer: io.BufferedReader | None = None
        self._stream: _native.Stream | None = None
        self._owns_file = False
        self._has_timeout = bool(options.get("flush_timeout"))
        self._process = os.getpid()
        if mode not in ("", "r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"Invalid mode: {mode!r}")
        letter, index = mode[:1] or "r", None
        name = filename if isinstance(filename, PATH_TYPES) else getattr(filename, "name", None)
        chosen = beside(options, name) if letter == "r" else with_format(options, name, self._usual_format)
        settings = settings_of(chosen, compresslevel)
        if member is not None and (letter != "r" or not isinstance(filename, PATH_TYPES)):
            raise ValueError("member needs an archive's path, and a mode that reads")
        self.mode = "rb" if letter == "r" else "wb"
        if isinstance(filename, PATH_TYPES):
            if letter != "r":
                _native.require_bases_kept(os.fsencode(filename), settings)
            # Without a buffer, a forked process has nothing to write a second time.
            self._file: IO[bytes] = builtins.open(filename, letter + "b", buffering=0)
            self._owns_file = True
            index = os.path.abspath(index_path(filename))
        elif hasattr(filename, "read" if letter == "r" else "write"):
            self._file = filename
        else:
            raise TypeError("filename must be a str, bytes, file or PathLike object")
        if letter == "r":
            original = Original(Source(self._file), settings, index)
            raw = original if member is None else open_member(original, name, member, settings)
            self._buffer = io.BufferedReader(raw, BUFFER_SIZE)
        else:
            self._stream = _native.Stream(COMPRESS, settings)

    def close(self) -> None:
        with self._lock:
            if self.closed:
                return
            try:
                if self._buffer:
                    self._buffer.close()
                # The archive is the parent's to finish.
                if self._stream and self._process == os.getpid():
                    self._drain(ENDED)
            finally:
                self._stream = None
                super().close()
                if self._owns_file:
                    self._file.close()

    @property
    def name(self) -> Any:
        return self._file.name

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reader(self) -> io.BufferedReader:
        self._check_open()
        if not self._buffer:
            raise io.UnsupportedOperation("File not open for reading")
        return self._buffer

    def _writer(self) -> _native.Stream:
        if not self._stream:
            self._check_open()
            raise io.UnsupportedOperation("File not open for writing")
        return self._stream

    def _drain(self, goal: int) -> None:
        self._writer().drain(goal, self._file.write, isinstance(self._file, io.RawIOBase))

    def fileno(self) -> int:
        self._check_open()
        return self._file.fileno()

    def readable(self) -> bool:
        self._check_open()
        return self.mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reader().seekable()

    def peek(self, size: int = 0) -> bytes:
        return self._reader().peek(size)

    def read(self, size: int | None = -1) -> bytes:
        return self._reader().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reader().read1(BUFFER_SIZE if size < 0 else size)

    def readinto(self, buffer: Buffer) -> int:
        return self._reader().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reader().readline(size)

    def readlines(self, hint: int = -1) -> list[bytes]:
        return self._reader().readlines(hint)

    def __iter__(self) -> Iterator[bytes]:
        # A generator keeps this file alive, and is several times quicker than a call of readline for each line.
        for line in self._reader():
            yield line

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._reader().seek(offset, whence)

    def tell(self) -> int:
        if not self.readable():
            return self._writer().offered()
        position, raw = self._reader().tell(), self._reader().raw
        # Whoever asks before the first read, as tarfile and zipfile do, means to seek.
        if position == 0 and isinstance(raw, Original):
            raw.prefer_reader()
        return position

    def write(self, data: Buffer) -> int:
        view = data if isinstance(data, bytes) else bytes_of(data)
        with self._lock:
            if len(view) > _LARGEST_OFFER:
                for start in range(0, len(view), _LARGEST_OFFER):
                    self.write(memoryview(view)[start:start + _LARGEST_OFFER])
            # Small writes gather in the stream, since waking its threads costs more than they do.
            elif self._writer().offer(view) >= BUFFER_SIZE or self._must_not_gather():
                self._drain(TAKEN)
        return len(view)

    def _must_not_gather(self) -> bool:
        """A timeout needs to see the input, and a forked process needs to hear that the stream is not its own."""
        return self._has_timeout or self._process != os.getpid()

    def sync(self) -> None:
        """Writes enough for a reader to restore all data so far, at some cost in size. As in bz2, `flush` does not."""
        with self._lock:
            self._drain(FLUSHED)
            self._file.flush()


class BZ2File(KbzipFile):
    """A KbzipFile that writes bzip2 unless its options say otherwise."""

    _usual_format = "bz2"

    @classmethod
    def __subclasshook__(cls, other: type) -> Any:
        """As in the bz2 module, whatever `open` returns in binary mode is a BZ2File."""
        return True if cls is BZ2File and KbzipFile in other.__mro__ else NotImplemented


@overload
def open(filename: Path | IO[bytes], mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
         compresslevel: int | None = ..., **options: Option) -> KbzipFile: ...


@overload
def open(filename: Path | IO[bytes], mode: Literal["rt", "wt", "xt", "at"], compresslevel: int | None = ...,
         encoding: str | None = ..., errors: str | None = ..., newline: str | None = ...,
         **options: Option) -> io.TextIOWrapper: ...


def open(filename: Any, mode: str = "rb", compresslevel: Any = None, encoding: Any = None, errors: Any = None,
         newline: Any = None, **options: Any) -> KbzipFile | io.TextIOWrapper:
    """As bz2.open: a KbzipFile, or with t in `mode` a text file around one."""
    if "t" in mode and "b" in mode:
        raise ValueError(f"Invalid mode: {mode!r}")
    for name, value in (("encoding", encoding), ("errors", errors), ("newline", newline)):
        if value is not None and "t" not in mode:
            raise ValueError(f"Argument '{name}' not supported in binary mode")
    file: Any = KbzipFile(filename, mode.replace("t", ""), compresslevel=compresslevel, **options)
    try:
        return io.TextIOWrapper(file, encoding, errors, newline) if "t" in mode else file
    except BaseException:
        file.close()
        raise

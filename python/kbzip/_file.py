"""Archives as files."""

from __future__ import annotations

import builtins
import io
import os
import threading
from typing import IO, Any, Iterator, Literal, overload

from ._options import Buffer, Option, bytes_of, settings_of
from ._reading import Original
from ._sources import PATH_TYPES, Path, Source, index_path
from ._streams import COMPRESS, ENDED, FLUSHED, TAKEN, Pump

_BUFFER_SIZE = 64 << 10


class KbzipFile(io.BufferedIOBase):
    """As bz2.BZ2File. `filename` is a path or a binary file, and `mode` is r, w, x or a, with or without b.

    Appending adds another archive. Seeking decodes only the blocks that are then read.
    """

    def __init__(self, filename: Path | IO[bytes], mode: str = "r", *, compresslevel: int | None = None,
                 **options: Option) -> None:
        self._lock = threading.RLock()
        self._buffer: io.BufferedReader | None = None
        self._pump: Pump | None = None
        self._owns_file = False
        self._process = os.getpid()
        self._written = 0
        if mode not in ("", "r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise ValueError(f"Invalid mode: {mode!r}")
        letter, settings, index = mode[:1] or "r", settings_of(options, compresslevel), None
        self.mode = "rb" if letter == "r" else "wb"
        if isinstance(filename, PATH_TYPES):
            # Without a buffer, a forked process has nothing to write a second time.
            self._file: IO[bytes] = builtins.open(filename, letter + "b", buffering=0)
            self._owns_file = True
            index = os.path.abspath(index_path(filename))
        elif hasattr(filename, "read" if letter == "r" else "write"):
            self._file = filename
        else:
            raise TypeError("filename must be a str, bytes, file or PathLike object")
        if letter == "r":
            self._buffer = io.BufferedReader(Original(Source(self._file), settings, index), _BUFFER_SIZE)
        else:
            self._pump = Pump(COMPRESS, settings)

    def close(self) -> None:
        with self._lock:
            if self.closed:
                return
            try:
                if self._buffer:
                    self._buffer.close()
                # The archive is the parent's to finish.
                if self._pump and self._process == os.getpid():
                    self._send(b"", ENDED)
            finally:
                self._pump = None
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

    def _send(self, data: Buffer, goal: int) -> None:
        with self._lock:
            self._check_open()
            if not self._pump:
                raise io.UnsupportedOperation("File not open for writing")
            try:
                for output in self._pump.run(data, goal):
                    self._write_all(output)
            except BaseException:
                # Some output is lost, so an end would make the archive look whole.
                if self._process == os.getpid():
                    self._pump = None
                raise

    def _write_all(self, output: bytes) -> None:
        done = self._file.write(output)
        while isinstance(self._file, io.RawIOBase) and done < len(output):
            done += self._file.write(output[done:])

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
        return self._reader().read1(_BUFFER_SIZE if size < 0 else size)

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
        return self._reader().tell() if self.readable() else self._written

    def write(self, data: Buffer) -> int:
        view = bytes_of(data)
        with self._lock:
            self._send(view, TAKEN)
            self._written += len(view)
        return len(view)

    def sync(self) -> None:
        """Writes enough for a reader to restore all data so far, at some cost in size. As in bz2, `flush` does not."""
        self._send(b"", FLUSHED)
        self._file.flush()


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

"""Bytes as they come."""

from __future__ import annotations

import threading
from typing import Iterator

from . import _native
from ._errors import OptionError
from ._options import Buffer, Option, Settings, bytes_of, settings_of, with_format

# As in api/relay.hpp.
COMPRESS, DECOMPRESS, DECOMPRESS_ONE = range(3)
TAKEN, FLUSHED, ENDED = range(3)


class Pump:
    """The library's stream, and the input that it has not taken yet."""

    def __init__(self, direction: int, settings: Settings) -> None:
        self.stream = _native.Stream(direction, settings)
        self.waiting = memoryview(b"")

    def step(self, goal: int) -> bytes:
        """Some output, or none once the goal is reached."""
        output, taken = self.stream.pump(self.waiting, goal)
        # An empty view of the caller's buffer would still keep it from being resized.
        self.waiting = self.waiting[taken:] if taken < len(self.waiting) else memoryview(b"")
        return output

    def run(self, data: Buffer, goal: int) -> Iterator[bytes]:
        self.waiting = bytes_of(data)
        return iter(lambda: self.step(goal), b"")


class Compressor:
    """As bz2.BZ2Compressor. The output is that of `compress`, however the input is cut."""

    _usual_format = "kbz"

    def __init__(self, compresslevel: int | None = None, **options: Option) -> None:
        settings = settings_of(with_format(options, usual=self._usual_format), compresslevel)
        self._pump: Pump | None = Pump(COMPRESS, settings)
        self._lock = threading.Lock()

    def _run(self, data: Buffer, goal: int) -> bytes:
        with self._lock:
            pump = self._pump
            if pump is None:
                raise OptionError("the compressor has been flushed")
            if goal == ENDED:
                self._pump = None
            return b"".join(pump.run(data, goal))

    def compress(self, data: Buffer) -> bytes:
        """Takes data, and returns any output that is ready."""
        return self._run(data, TAKEN)

    def sync(self) -> bytes:
        """Returns enough for a reader to restore all data so far. More may follow."""
        return self._run(b"", FLUSHED)

    def flush(self) -> bytes:
        """Ends the archive, and returns the rest of it."""
        return self._run(b"", ENDED)

    finish = flush


class BZ2Compressor(Compressor):
    """A Compressor that writes bzip2 unless its options say otherwise."""

    _usual_format = "bz2"


class Decompressor:
    """As bz2.BZ2Decompressor: it reads one .kbz, one stream of a .bz2 or one member of an .lz."""

    def __init__(self, **options: Option) -> None:
        self._pump = Pump(DECOMPRESS_ONE, settings_of(options))
        self._lock = threading.Lock()
        self._output = memoryview(b"")
        # The input since the stream last wanted more, in which it may end, and how much came before that.
        self._recent: list[bytes | memoryview] = []
        self._before = 0
        self.eof = False
        self.needs_input = True
        self.unused_data = b""

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Returns all that the data so far holds, or at most `max_length` bytes of it."""
        with self._lock:
            if self.eof:
                raise EOFError("End of stream already reached")
            # With a limit, the data may be needed after the caller has changed its buffer.
            view = bytes_of(data)
            self._offer(memoryview(bytes(view)) if max_length >= 0 and not isinstance(data, bytes) else view)
            pieces = []
            while self._has_output() and max_length != 0:
                piece = self._output[:max_length] if max_length > 0 else self._output
                self._output = self._output[len(piece):]
                max_length -= len(piece)
                pieces.append(piece)
            self._note_state()
            return b"".join(pieces)

    def _offer(self, view: memoryview) -> None:
        if view:
            self._recent.append(view)
            waiting = self._pump.waiting
            self._pump.waiting = memoryview(b"".join((waiting, view))) if waiting else view

    def _has_output(self) -> bool:
        self._output = self._output or memoryview(self._pump.step(FLUSHED))
        return bool(self._output)

    def _note_state(self) -> None:
        self.needs_input = False
        if self._output:
            return
        end = self._pump.stream.end()
        if end is None:
            self.needs_input = True
            self._before += sum(map(len, self._recent))
        else:
            self.eof = True
            self.unused_data = b"".join(self._recent)[end - self._before:]
            self._pump.waiting = memoryview(b"")
        self._recent.clear()

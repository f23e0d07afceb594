"""docs/format/container.md: archives and frames."""

from collections.abc import Iterator
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from .basics import Reader, check, require
from .history import History, OpenBase
from .plan import NEWER, decode_window
from .xxh3 import hash64

LONGEST_READ = 2**24


class FileReader(Reader):
    """Reads a file or a pipe in order. `data` has what was read since `forget`."""

    def __init__(self, file: IO[bytes]) -> None:
        super().__init__(b"")
        self.file = file
        self.data = bytearray()

    def peek(self, count: int) -> bytes:
        while self.left() < count and (more := self.file.read(min(count - self.left(), LONGEST_READ))):
            self.data += more
        return bytes(self.data[self.at:self.at + count])

    def take(self, count: int) -> bytes:
        taken = self.peek(count)
        require(len(taken) == count, "it is cut short")
        self.at += count
        return taken

    def forget(self) -> None:
        self.data, self.at = self.data[self.at:], 0


class Frame(NamedTuple):
    offset: int
    size: int
    payload_size: int
    digest: int
    body: bytes


def read_frame(file: Reader) -> tuple[bytes, Frame]:
    start = file.at
    require(file.take(3) == b"\x89kb", "a frame is damaged")
    kind = file.take(1)
    offset, size, body_size, payload_size = (file.varint() for _ in range(4))
    digest = file.number(8)
    require(check(file.data[start:file.at]) == file.number(4), "a frame is damaged")
    body = file.take(body_size)
    require(check(body) == file.number(4), "a frame is damaged")
    return kind, Frame(offset, size, payload_size, digest, body)


def check_correction(body: Reader, before: bytes) -> None:
    """`before` is the window up to the frame."""
    covered_size, mirror_size = body.varint(), body.varint()
    require(covered_size + mirror_size == len(before))
    sectors = [before[at:min(at + 64, covered_size)].ljust(64, b"\0") for at in range(0, covered_size, 64)]
    count = body.left() // 80
    for stripe in range(count):
        parity = hash_sum = weighted_sum = 0
        for weight, sector in enumerate(sectors[stripe::count], 1):
            digest = hash64(sector)
            parity ^= int.from_bytes(sector, "little")
            hash_sum += digest
            weighted_sum += weight * digest
        require((body.number(64), body.number(8), body.number(8)) == (parity, hash_sum % 2**64, weighted_sum % 2**64))


def pass_trailing_frames(file: FileReader, window: Frame) -> None:
    if file.peek(4)[3:] == b"M":
        require(read_frame(file)[1] == window)
    while file.peek(4)[3:].islower():
        start = file.at
        kind, skipped = read_frame(file)
        if kind == b"c":
            check_correction(Reader(skipped.body), file.data[:start])


def decode_windows(file: FileReader, history: History) -> Iterator[bytes]:
    offset, chain, index = 0, 0, []
    while True:
        file.forget()
        kind, frame = read_frame(file)
        require(frame.offset == offset, "a window is missing")
        if kind == b"E":
            break
        require(kind == b"W", NEWER)
        window = decode_window(frame.size, Reader(frame.body), Reader(file.take(frame.payload_size)), history)
        require(hash64(window) == frame.digest, "a window is damaged")
        yield window
        history.add(window)
        pass_trailing_frames(file, frame)
        offset += frame.size
        chain = hash64(chain.to_bytes(8, "little") + frame.digest.to_bytes(8, "little"))
        index += [frame.size, file.at]
    entries = Reader(frame.body)
    require(frame.digest == chain and [entries.varint() for _ in index] == index and not entries.left())
    length = file.number(4)
    require(file.take(4) == b"\x89kb$" and length == file.at)


def decode_file(source: IO[bytes], open_base: OpenBase) -> Iterator[bytes]:
    """Yields each window once it has been checked."""
    file = FileReader(source)
    while True:
        require(file.peek(4) == b"\x89KBZ", "it is no .kbz, or is followed by something else")
        version = file.take(5)[4]
        require(1 <= version <= 3, NEWER)
        with ExitStack() as files:
            own = files.enter_context(TemporaryFile()) if version == 3 else None
            yield from decode_windows(file, History(own, open_base))
        while file.peek(1) == b"\0":
            file.take(1)
        if not file.peek(1):
            return

"""docs/format/layout.md"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .basics import Reader, Streams, require, unzigzag


class Hole(NamedTuple):
    """Bytes that come from no group: a repeat if it has a distance, and otherwise `known`."""
    start: int
    length: int
    distance: int = 0
    known: bytes = b""


def read_list(reader: Reader) -> Iterator[tuple[int, int, int]]:
    """The start, the length and the sum of the steps of each entry of a repeat list."""
    count, end, total = reader.varint(), 0, 0
    gaps, lengths, steps = ([reader.varint() for _ in range(count)] for _ in range(3))
    for gap, length, step in zip(gaps, lengths, steps):
        total += unzigzag(step)
        yield end + gap, length + 16, total
        end += gap + length + 16


def read_repeats(reader: Reader) -> list[Hole]:
    return [Hole(start, length, total % 2**32) for start, length, total in read_list(reader)]


def read_headers(reader: Reader) -> list[Hole]:
    headers, end = [], 0
    while reader.left():
        start = end + reader.varint()
        known = bytes(reader.varint()) + reader.take(reader.varint())
        headers.append(Hole(start, len(known), known=known))
        end = start + len(known)
    return headers


def read_segments(reader: Reader, size: int) -> list[tuple[int, int]]:
    """The group and the end of each."""
    segments, end = [], 0
    while end < size:
        group = reader.varint()
        end += reader.varint()
        segments.append((group, end))
    require(end == size)
    return segments


def copy_of(hole: Hole, out: bytearray) -> bytes:
    require(1 <= hole.distance <= len(out), "a repeat has nothing to copy")
    source = out[hole.start - hole.distance:hole.start - hole.distance + hole.length]
    return (source * -(-hole.length // len(source)))[:hole.length]


def fill(segments: list[tuple[int, int]], holes: Iterable[Hole], groups: Streams) -> bytes:
    out, waiting, size = bytearray(), sorted(holes, reverse=True), segments[-1][1] if segments else 0
    for group, end in segments:
        while len(out) < end:
            if waiting and waiting[-1].start == len(out):
                hole = waiting.pop()
                require(hole.start + hole.length <= size, "a repeat runs past the end")
                out += hole.known or copy_of(hole, out)
            else:
                out += groups[group].take(min(end, waiting[-1].start if waiting else end) - len(out))
    require(not waiting and not any(group.left() for group in groups))
    return out


def repeats(parameters: Reader, streams: Streams, size: int) -> bytes:
    return fill([(0, size)], read_repeats(streams[0]), streams[1:])


def layout(parameters: Reader, streams: Streams, size: int) -> bytes:
    return fill(read_segments(parameters, size), read_repeats(streams[0]) + read_headers(streams[1]), streams[2:])


SPLITS = {8: repeats, 10: layout}

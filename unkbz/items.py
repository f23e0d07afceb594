"""docs/format/items.md"""

from collections.abc import Callable
from typing import Literal

from .basics import Reader, Streams


def restore_items(streams: Streams, fill: Callable[[list[bytearray]], None]) -> bytes:
    """`fill` gets the items, as arrays of zeros."""
    places, between = streams[:2]
    pieces = []
    while places.left():
        pieces += [bytearray(between.take(places.varint())), bytearray(places.varint())]
    fill(pieces[1::2])
    return b"".join(pieces) + between.rest()


class Fields:
    """The numbers in some bytes."""

    def __init__(self, data: bytearray, is_big_endian: bool) -> None:
        self.data = data
        self.order: Literal["big", "little"] = "big" if is_big_endian else "little"

    def get(self, at: int, size: int = 4) -> int:
        return int.from_bytes(self.data[at:at + size], self.order)

    def put(self, at: int, value: int, size: int = 4) -> None:
        self.data[at:at + size] = (value % 256**size).to_bytes(size, self.order)

    def toggle(self, at: int, value: int, size: int = 4) -> None:
        if 0 <= at <= len(self.data) - size:
            self.put(at, self.get(at, size) ^ value, size)


def catalogue_hash(text: bytes) -> int:
    value = 0
    for byte in text.split(b"\0")[0]:
        value = (16 * value + byte) % 2**32
        top = value & 0xF0000000
        value ^= top ^ top >> 24
    return value


def catalogue(heads: Reader, zeros: Reader, *texts: Reader) -> bytes:
    head_size = heads.varint()
    data = bytearray(heads.take(heads.varint()).ljust(head_size, b"\0"))
    head = Fields(data, data.startswith(b"\x95\x04\x12\xDE"))
    count, *tables, slot_count, slots = (head.get(at) for at in range(8, 28, 4))
    strings = []
    for table, text in zip(tables, texts):
        for entry in range(table, table + 8 * count, 8):
            strings.append(b"\0".join(text.until(0) for _ in range(zeros.varint() + 1)))
            head.toggle(entry, len(strings[-1]))
            head.toggle(entry + 4, len(data))
            data += strings[-1] + b"\0"
    taken = set()
    for number, value in enumerate(map(catalogue_hash, strings[:count] if slot_count > 2 else []), 1):
        for slot in ((value + i * (1 + value % (slot_count - 2))) % slot_count for i in range(64)):
            if slot not in taken:
                taken.add(slot)
                head.toggle(slots + 4 * slot, number)
                break
    return data


def gettext(parameters: Reader, streams: Streams, size: int) -> bytes:
    def fill(items: list[bytearray]) -> None:
        for item in items:
            item[:] = catalogue(*streams[2:])
    return restore_items(streams, fill)


SPLITS = {31: gettext}

"""docs/format/sqlite.md"""

import re

from .basics import Reader, Streams, signed, unzigzag
from .items import Fields, restore_items
from .records import records


def big_varint(value: int) -> bytes:
    value %= 2**64
    if value >= 2**56:
        return bytes(128 | value >> shift & 127 for shift in range(57, 7, -7)) + bytes([value % 256])
    shifts = range((value.bit_length() - 1) // 7 * 7, 0, -7)
    return bytes(128 | value >> shift & 127 for shift in shifts) + bytes([value % 128])


def integer_value(integer: int) -> tuple[int, bytes]:
    if integer in (0, 1):
        return 8 + integer, b""
    sizes = enumerate((1, 2, 3, 4, 6, 8), 1)
    serial_type, size = next(pair for pair in sizes if signed(integer, 8 * pair[1]) == integer)
    return serial_type, integer.to_bytes(size, "big", signed=True)


def make_cell(text: Reader, page_type: int) -> bytes:
    child, row_id, values = b"", 0, []
    while (letter := text.take(1)) != b"\n":
        value = re.sub(b"\x01(.)", lambda match: bytes([match[1][0] - 1]), text.until(0))
        if letter == b"x":
            return value
        if letter == b"c":
            child = int(value).to_bytes(4, "big")
        elif letter == b"r":
            row_id = int(value)
        elif letter == b"i":
            values.append(integer_value(int(value)))
        else:
            values.append((12 + 2 * len(value) + (letter == b"t") if letter in b"tb" else letter[0] - 65, value))
    if page_type == 5:
        return child + big_varint(row_id)
    types = b"".join(big_varint(serial_type) for serial_type, _ in values)
    record = big_varint(len(types) + (1 if len(types) < 127 else 2)) + types + b"".join(value for _, value in values)
    return child + big_varint(len(record)) + (big_varint(row_id) if page_type == 13 else b"") + record


def make_page(size: int, text: Reader, heads: Reader, order: Reader, gaps: Reader, free: Reader,
              other: Reader) -> bytes:
    page_type = heads.number()
    if page_type == 0:
        return heads.take(1) + other.take(size - 1)
    flags = heads.varint()
    head = Fields(bytearray([page_type]) + heads.take(11 if page_type < 10 else 7), is_big_endian=True)
    cells = [make_cell(text, page_type) for _ in range(head.get(3, 2))]
    pointers, content, number = Fields(bytearray(2 * len(cells)), is_big_endian=True), b"", -1
    for _ in cells:
        number += 1 + (unzigzag(order.varint()) if flags & 1 else 0)
        content = cells[number] + free.take(gaps.varint() if flags & 2 else 0) + content
        pointers.put(2 * number, size - len(content), 2)
    head.toggle(5, size - len(content), 2)
    front = head.data + pointers.data
    return front + free.take(size - len(front) - len(content)) + content


def sqlite(parameters: Reader, streams: Streams, size: int) -> bytes:
    text_size = parameters.varint()
    text = Reader(records(parameters, streams[7:], text_size))

    def fill(items: list[bytearray]) -> None:
        for item in items:
            page_size = 2**streams[2].varint()
            item[:] = b"".join(make_page(page_size, text, *streams[2:7]) for _ in range(len(item) // page_size))
    return restore_items(streams, fill)


SPLITS = {30: sqlite}

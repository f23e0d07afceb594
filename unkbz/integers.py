"""docs/format/integers.md"""

from collections.abc import Callable

from .basics import AdditiveMixer, Bits, RangeDecoder, Rates, Reader, require


def level(value: int) -> int:
    width = (value | 4).bit_length()
    return 4 * (width - 3) + (value >> (width - 3))


def next_value(bit: Callable[[Rates], int], plain: Bits, near: int, far: int) -> int:
    expected = (near + far) // 2
    low, high = (expected >> 5).bit_length(), 0
    each = min(level(near >> low), 31), min(level(far >> low), 31)
    while high < 18 and bit({("A", level(expected), high): 7, ("B", each, high): 7}):
        high += 1
    if high == 18:
        return plain.take(plain.take(5) + 1)
    if low == 0:
        return high
    return (2 * high + bit({("C", level(expected), high): 8})) << (low - 1) | plain.take(low - 1)


def decode_integers(packed: bytes, size: int) -> bytes:
    reader = Reader(packed)
    width, row = reader.number(), reader.varint()
    tail, plain = reader.take(size % width), Bits(reader.take(reader.varint()))
    bit, quick, slow = AdditiveMixer(RangeDecoder(reader)).bit, 0, 0
    v: list[int] = []
    for i in range(size // width):
        near, far = quick, slow // 4
        if row >= 3 and i >= 2 * row:
            near = 5 * (v[-1] + v[-row]) + 3 * (v[-row - 1] + v[-row + 1])
            far = quick // 2 + 2 * (v[-2 * row] + v[-row + 2] + v[-row - 2] + v[-2 * row + 1])
        v.append(next_value(bit, plain, near, far) % 256**width)
        quick += 2 * v[-1] - (quick + 7) // 8
        slow += v[-1] - (slow + 63) // 64
    require(not reader.left())
    return b"".join(value.to_bytes(width, "little") for value in v) + tail

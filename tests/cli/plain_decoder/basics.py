"""Sections 1 and 6, and the repeat list."""

import ctypes

XXH3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits
XXH3.argtypes, XXH3.restype = [ctypes.c_char_p, ctypes.c_size_t], ctypes.c_uint64


def hash64(data):
    return XXH3(bytes(data), len(data))


def check(data):
    return hash64(data) % 2**32


def unzigzag(code):
    return -(code + 1) // 2 if code % 2 else code // 2


class Reader:
    def __init__(self, data):
        self.data, self.at = bytes(data), 0

    def left(self):
        return len(self.data) - self.at

    def take(self, count):
        assert count <= self.left()
        self.at += count
        return self.data[self.at - count:self.at]

    def rest(self):
        return self.take(self.left())

    def number(self, size=1):
        return int.from_bytes(self.take(size), "little")

    def varint(self):
        byte = self.number()
        return byte if byte < 128 else byte - 128 + 128 * self.varint()


class RangeDecoder:
    def __init__(self, reader):
        self.reader, self.low, self.high = reader, 0, 2**64 - 1
        self.value = reader.number(4) * 2**32 + reader.number(4)

    def bit(self, chance):
        middle = self.low + ((self.high - self.low) >> 16) * chance
        bit = self.value <= middle
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 32 == self.high >> 32:
            self.low = (self.low << 32) % 2**64
            self.high = (self.high << 32) % 2**64 | 2**32 - 1
            self.value = (self.value << 32) % 2**64 | self.reader.number(4)
        return int(bit)


def distances(repeat_list):
    """For each position inside a repeat, its distance."""
    reader = Reader(repeat_list)
    count = reader.varint()
    gaps, lengths, steps = ([reader.varint() for _ in range(count)] for _ in range(3))
    assert not reader.left()
    result, end, distance = {}, 0, 0
    for gap, length, step in zip(gaps, lengths, steps):
        start, end = end + gap, end + gap + length + 16
        distance = (distance + unzigzag(step)) % 2**32
        result.update(dict.fromkeys(range(start, end), distance))
    return result


def fill(size, copies, reader_at):
    out = bytearray()
    for at in range(size):
        out.append(out[at - copies[at]] if at in copies else reader_at(at).number())
    return out

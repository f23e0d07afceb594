"""docs/format/parity.md"""

from functools import lru_cache, reduce

from unkbz.basics import Reader
from unkbz.xxh3 import hash64


def multiply(a, b):
    return 0 if b == 0 else a * (b % 2) ^ multiply(a * 2 ^ 0x11D * (a >= 128), b // 2)


@lru_cache(None)
def division_table(divisor):
    products = [multiply(quotient, divisor) for quotient in range(256)]
    return bytes(map(products.index, range(256)))


def sectors_of(data, size):
    return [data[at:at + size].ljust(size, b"\0") for at in range(0, len(data), size)]


def parity_of(sectors, percent):
    stripes = -(-len(sectors) // (256 * percent // (100 + percent) * 100 // percent))
    rows = max(2, -(-len(sectors) // stripes * percent // 100))
    for j in range(stripes * rows):
        columns = sectors[(len(sectors) + j) % stripes::stripes]
        terms = (column.translate(division_table(255 - j // stripes ^ c)) for c, column in enumerate(columns))
        yield reduce(int.__xor__, (int.from_bytes(term, "big") for term in terms)).to_bytes(len(sectors[0]), "big")


def expected_run(data, percent):
    size = min(max(1 << (len(data) // 128 - 1).bit_length(), 64), 1024)
    sectors = sectors_of(data, size)
    checksums = sectors_of(b"".join(hash64(sector).to_bytes(8, "little")[:3] for sector in sectors), size)
    first, second = checksums + list(parity_of(checksums, 50)), list(parity_of(sectors, percent))
    count, total = len(first), len(first) + len(second)
    return [(first if (i + 1) * count // total > i * count // total else second).pop(0) for i in range(total)]


class Frame:
    def __init__(self, reader):
        assert reader.take(4) == b"\x89kbp"
        self.position, self.tail_room, body_size, _ = (reader.varint() for _ in range(4))
        self.hash = reader.number(8)
        body = Reader(reader.take(4 + body_size + 4)[4:-4])
        self.percent, self.extents, end = body.varint(), [], 0
        for _ in range(body.varint()):
            start = end + body.varint()
            end = start + body.varint()
            self.extents.append(slice(start, end))
        self.tail_size = body.number(4) if self.tail_room else 0
        self.number, self.sector = body.number(4), body.rest()


def check_run(archive, position):
    """Asserts that the run at that position is right for its group, and returns where it ends."""
    reader = Reader(archive[position:])
    frames = [Frame(reader)]
    while reader.data.startswith(b"\x89kbp", reader.at):
        frames.append(Frame(reader))
    frames = [frame for frame in frames if frame.position == position]
    group = frames[0]
    first = Reader(archive[position:])
    Frame(first)
    end = position + first.at * len(frames)
    data = b"".join(archive[extent] for extent in group.extents)
    data += archive[end:end + group.tail_size].ljust(group.tail_room, b"\0")
    assert hash64(data) == group.hash and [frame.number for frame in frames] == list(range(len(frames)))
    assert [frame.sector for frame in frames] == expected_run(data, group.percent)
    return end

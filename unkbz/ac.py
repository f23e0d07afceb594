"""docs/format/ac.md"""

from .basics import AdditiveMixer, RangeDecoder, Reader, require


def hint(value: int, node: int, i: int) -> int:
    return 1 + (value >> i & 1) if value >> (i + 1) == node else 0


class Model:
    def __init__(self, reader: Reader) -> None:
        first = reader.number()
        self.bit = AdditiveMixer(RangeDecoder(reader)).bit
        self.list = [first] + [byte for byte in range(256) if byte != first]
        self.runs = self.ranks = self.mean_rank = self.widths = self.mean_width = 0
        self.seen, self.quick, self.slow, self.mean, self.length = ([0] * 256 for _ in range(5))

    def heats(self, byte: int) -> tuple[int, int]:
        d = self.runs - self.seen[byte]
        return max(0, self.quick[byte] - 128 * d), max(0, self.slow[byte] - 4 * d)

    def find_byte(self) -> int:
        offers = 16 if self.mean_rank < 896 else 3 if self.mean_rank < 1280 else 0
        for r in range(1, offers + 1):
            b, t = self.list[r], min(r - 1, 7)
            q, s = self.heats(b)
            if self.bit({("A", r): 5, ("B", self.ranks % 512, t): 6, ("D", b): 5, ("E", self.list[0], b): 4,
                         ("F", q >> 8, s >> 8, t): 5, ("G", self.widths % 8, self.mean[b] >> 6, t): 6}):
                return b
        node = 1
        for i in range(7, -1, -1):
            hints = [hint(256 + v, node, i) for v in self.list[offers + 1:offers + 3]]
            refused = [v % 2**(i + 1) for v in self.list[:offers + 1] if i < 3 and hint(256 + v, node, i)]
            node = 2 * node + self.bit({("H", node): 3, ("I", self.list[0], node): 3,
                                        ("J", min(offers, 4), i, *hints): 5, ("K", i, frozenset(refused)): 3})
        return node - 256

    def next_byte(self) -> None:
        byte = self.find_byte()
        r = self.list.index(byte)
        self.list.insert(0, self.list.pop(r))
        level = min((r - 1).bit_length(), 7) if r else 7
        self.ranks = (8 * self.ranks + level) % 512
        self.mean_rank += (256 * level - self.mean_rank) >> 4
        self.quick[byte], self.slow[byte] = (heat + ((4095 - heat) >> 3) for heat in self.heats(byte))
        self.runs += 1
        self.seen[byte] = self.runs

    def next_length(self) -> int:
        b, w = self.list[0], 0
        while w < 23 and self.bit({("L", b, w): 4, ("M", self.widths % 64, self.ranks % 64, min(w, 7)): 6,
                                   ("N", self.mean_width >> 6, self.mean[b] >> 6, min(w, 7)): 5}):
            w += 1
        node = 1
        for i in range(w - 1, -1, -1):
            node = 2 * node + self.bit({("O", w, node if node < 32 else 0): 6,
                                        ("R", w, i, hint(self.length[b], node, i)): 6})
        level = min(w, 7)
        self.length[b] = node
        self.mean[b] += (256 * level - self.mean[b]) >> 2
        self.widths = (8 * self.widths + level) % 64
        self.mean_width += (256 * level - self.mean_width) >> 3
        return node


def decode_ac(packed: bytes, size: int) -> bytes:
    reader = Reader(packed)
    row = [reader.varint() for _ in range(0, size, 2**(max(size.bit_length(), 21) - 6))][0]
    model, column = Model(reader), bytearray()
    while len(column) < size:
        if column:
            model.next_byte()
        column += bytes([model.list[0]]) * model.next_length()
    require(len(column) == size and not reader.left())
    following, out = sorted(range(size), key=column.__getitem__), bytearray()
    for _ in range(size):
        row = following[row]
        out.append(column[row])
    return out

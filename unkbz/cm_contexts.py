"""docs/format/cm-contexts.md"""

from collections import defaultdict
from collections.abc import Callable

Lookup = Callable[[int], int]
FORMS = ("mmmm1400mmmm1400mmmm1400mmmm1400mmmm14p0mmmm14p0mmmm14p0mmmm14p0"
         "pppppppppppppppp000000000000000000mmpppp4o1n00001111111111111111"
         "nonnmmmmmmmmmmmm000000000000000044440000140000001111111144444444"
         "nn20mmno30200100mmmm1100mmmmmmmm1111111144010000p0pp00mm000000mm")


def mix(first: int, *more: int) -> int:
    for value in more:
        first = (first + value + 1) * 0x2F0B4C47 % 2**32
        first ^= first >> 15
    return first


def wide(value: int) -> int:
    return mix(0, value % 2**32, value >> 32)


def level(value: int) -> int:
    width = (value | 2).bit_length()
    return 2 * (width - 2) + (value >> (width - 2))


class X86:
    def __init__(self) -> None:
        self.part = self.left = self.prefix = self.opcode = self.mode = 0
        self.earlier = [0, 0, 0]

    def expect(self, count: int) -> None:
        self.left, self.part = count, 4
        if count == 0:
            self.earlier = [self.opcode << 8 | self.mode] + self.earlier[:2]
            self.part = self.prefix = self.opcode = self.mode = 0

    def opcode_byte(self, b: int) -> None:
        if FORMS[b] == "p":
            self.prefix = b
            return
        self.opcode = b
        if b == 0x0F:
            self.part = 1
        elif FORMS[b] in "mno":
            self.part, self.left = 2, {"m": 0, "n": 1, "o": 2 if self.prefix == 0x66 else 4}[FORMS[b]]
        else:
            self.expect(8 if 0xB8 <= b <= 0xBF and 0x48 <= self.prefix <= 0x4F else int(FORMS[b]))

    def second_opcode_byte(self, b: int) -> None:
        self.opcode = 256 + b
        if b // 16 == 8 or b in (0x05, 0x0B, 0xA2) or 0xC8 <= b <= 0xCF:
            self.expect(4 if b // 16 == 8 else 0)
        else:
            self.part, self.left = 2, int(b in (0x70, 0x71, 0x72, 0x73, 0xBA, 0xC2, 0xC4, 0xC5, 0xC6))

    def mode_byte(self, b: int) -> None:
        self.mode = b
        if self.opcode in (0xF6, 0xF7) and b // 8 % 8 == 0:
            self.left = 1 if self.opcode == 0xF6 else 4
        self.left += (0, 1, 4, 0)[b // 64]
        self.part = 3
        if b // 64 == 3 or b % 8 != 4:
            self.index_byte(b)

    def index_byte(self, b: int) -> None:
        self.expect(self.left + (4 if self.mode < 64 and b % 8 == 5 else 0))

    def take(self, b: int) -> None:
        steps = self.opcode_byte, self.second_opcode_byte, self.mode_byte, self.index_byte
        self.expect(self.left - 1) if self.part == 4 else steps[self.part](b)


class Contexts:
    def __init__(self, text: bytes, model: int, row: int) -> None:
        self.text, self.row, self.period = text, row, row
        self.model = (self.prose, self.binary, self.x86, self.letters, self.qualities, self.samples)[model]
        self.hashes, self.counted, self.selector = [0] * 13, 0, 0
        self.recent = self.line_hash = self.punctuation = self.rival = self.votes = self.bases = 0
        self.words, self.lines, self.parser = [0, 0, 0], [0, 0], X86()
        self.after_one: dict[int, int] = defaultdict(int)
        self.after_two: dict[int, int] = defaultdict(int)
        self.seen_at: dict[int, int] = defaultdict(int)

    def b(self, distance: int) -> int:
        return self.text[-distance] if 0 < distance <= len(self.text) else 0

    def o(self, count: int) -> int:
        return wide(self.recent % 256**count)

    def update(self, expected: int) -> None:
        c = self.b(1)
        for table, key in ((self.after_one, self.recent % 256), (self.after_two, self.recent % 65536)):
            table[key] = (table[key] << 8 | c) % 65536
        self.recent = (self.recent << 8 | c) % 2**64
        self.counted, self.selector = self.recent % 65536, c
        self.hashes = self.model(c, len(self.text), expected, self.b, self.o)

    def follow_words(self, c: int) -> None:
        if bytes([c]).isalnum() or c >= 128:
            self.words[0] = mix(self.words[0], bytes([c]).lower()[0])
            return
        if self.words[0]:
            self.words = [0] + self.words[:2]
        if c != 32:
            self.punctuation = (self.punctuation << 8 | c) % 2**24

    def prose(self, c: int, n: int, e: int, b: Lookup, o: Lookup) -> list[int]:
        self.follow_words(c)
        self.line_hash = 0 if c == 10 else mix(self.line_hash, c)
        if c == 10:
            self.lines = [n, self.lines[0]]
        w, length, column = self.words, self.lines[0] - self.lines[1], n - self.lines[0]
        above, before = (b(length), b(length + 1)) if column < length else (0, 0)
        return [o(2), o(3), o(4), o(6), mix(o(8), b(9)), mix(w[0], c), mix(w[0], w[1], c), mix(w[0], w[2], c),
                mix(self.line_hash, 0), mix(above << 16 | c << 8 | min(column, 255), before),
                mix(w[0], self.punctuation), mix(self.after_two[self.recent % 65536], c), mix(e, c)]

    def binary(self, c: int, n: int, e: int, b: Lookup, o: Lookup) -> list[int]:
        self.follow_words(c)
        pair = self.recent % 65536
        distance, self.seen_at[pair] = n - self.seen_at[pair], n
        if self.row == 0 and distance >= 2 and distance != self.period:
            self.votes, self.rival = self.votes + 1 if distance == self.rival else 0, distance
            if self.votes == 3:
                self.period = distance
        p = self.period
        place = n % p if p else 0
        if self.row:
            self.selector = (64 * place + c // 4) % 256
        return [o(1), o(2), o(3), o(4), o(6), mix(*self.words[:2], c), mix(0, self.recent & 0xFFFF00),
                mix(n % 4, self.recent & 0xFFFF0000), mix(place, p, b(p)),
                mix(b(p) << 16 | b(2 * p) << 8, (c - b(p + 1)) % 256), mix(self.after_one[c], c),
                mix(self.after_two[pair], pair), mix(e, c)]

    def x86(self, c: int, n: int, e: int, b: Lookup, o: Lookup) -> list[int]:
        x = self.parser
        x.take(c)
        place, earlier = x.part + 5 * x.left, x.earlier
        opcode = mix(place << 24 | x.opcode << 8, x.prefix)
        so_far = mix(opcode, x.mode, c if x.part == 4 else 0)
        self.counted = mix(opcode, x.mode)
        self.selector = 32 * x.part + (x.left + 16 * (x.mode == 0) if x.part == 4
                                       else (x.opcode if x.part else x.prefix) % 32)
        return [mix(place, c), mix(o(2), place), o(3), o(4), o(6), o(8), so_far, mix(so_far, earlier[0]),
                mix(so_far, *earlier[:2]), mix(opcode, mix(earlier[0] >> 8, earlier[1] >> 8 << 9), earlier[2] >> 8),
                mix(place, self.recent & 0xFFFFFF00), mix(self.after_one[c], opcode), mix(e, place)]

    def letters(self, c: int, n: int, e: int, b: Lookup, o: Lookup) -> list[int]:
        self.bases = (self.bases << 2 | c >> 1 & 3) % 2**64
        self.counted, self.selector = o(6), self.bases % 64
        return [o(1), o(2), o(3), o(4), mix(o(6), n % 3),
                *(wide(self.bases % 4**count) for count in (9, 11, 12, 14, 16, 18, 22)), mix(e, self.bases % 16)]

    def qualities(self, c: int, n: int, e: int, b: Lookup, o: Lookup) -> list[int]:
        place, higher = n % self.row if self.row else 0, max(b(2), b(3))
        total, calm = sum(map(b, range(1, 13))), level(sum(abs(b(i) - b(i + 1)) for i in range(1, 13)))
        self.counted, self.selector = mix(c << 8 | higher, calm // 3), min(place, 255)
        return [o(1), o(2), o(3), o(5), mix(place, c), mix(place, total // 12), mix(c << 8 | higher, calm),
                mix(c << 8 | calm, place // 8), mix(c, total // 6), mix(o(2), place // 4),
                mix(total // 12 << 8 | calm, place // 16), mix(b(self.row) << 8 | c, place == 0),
                mix(b(2) << 8 | b(3), b(4))]

    def samples(self, c: int, n: int, e: int, b: Lookup, o: Lookup) -> list[int]:
        r = self.row
        above, before, after = b(r), b(r + 1), b(r - 1)
        near = level(2 * c + 2 * above + before + after)
        far = level(sum(map(b, (2, 3, 2 * r, r + 2, r - 2, 2 * r - 1, 2 * r + 1))))
        self.counted, self.selector = near << 8 | far, near
        return [o(1), o(2), o(3), o(6), mix(0, above), mix(c, above << 8),
                mix(c << 8 | above, before << 24 | after << 16), mix(near, far << 8), mix(near, c << 8),
                mix(far, above << 8), mix(above << 8 | after, b(2 * r) << 16),
                mix(o(4), above << 16 | before << 8 | after), mix(e, near << 16)]

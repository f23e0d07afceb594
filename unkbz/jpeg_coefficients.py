"""docs/format/jpeg-coefficients.md"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable

from .basics import Bits, Reader, require, signed

# Blocks by their row and column.
Plane = dict[tuple[int, int], list[int]]
FREQUENCIES = sorted(((u, v) for u in range(8) for v in range(8)), key=lambda f: (sum(f), f[sum(f) % 2]))
PLACES = defaultdict(lambda: 64, {frequencies: k for k, frequencies in enumerate(FREQUENCIES)})
BANDS = (0, 0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 7, 7, 7)
AT_EDGE = (256, 355, 334, 301, 256, 201, 139, 71)
# With a place for the neighbours outside.
ZEROS = [0] * 65


class Distribution:
    def __init__(self) -> None:
        self.starts, self.count = [2048 * i for i in range(16)], 0

    def learn(self, symbol: int) -> None:
        slowness = (self.count + 2).bit_length() - 1
        self.starts = [start + (i + 32751 * (i > symbol) - start >> slowness) for i, start in enumerate(self.starts)]
        self.count = min(self.count + 1, 254)


def mean(first: list[int], second: list[int]) -> list[int]:
    return [a + (b - a >> 1) for a, b in zip(first, second)]


class Numbers:
    def __init__(self, data: bytes, is_strong: bool) -> None:
        reader = Reader(data)
        self.words, self.bits = Reader(reader.take(reader.varint())), Bits(reader.rest())
        self.is_strong, self.count, self.state = is_strong, 0, 0
        self.tables: dict[tuple[int, int], Distribution] = defaultdict(Distribution)

    def symbol(self, contexts: list[int], base: int = 0) -> int:
        first, *others = (self.tables[i, base + contexts[i]] for i in range(4 if self.is_strong else 1))
        for other in others:
            if not other.count:
                other.starts, other.count = first.starts, min(first.count, 14)
        starts = first.starts
        if others:
            starts = mean(mean(starts, others[0].starts), mean(others[1].starts, others[2].starts))
        if self.count % 65536 == 0:
            self.state = self.words.number(4)
        self.count += 1
        slot = self.state % 32768
        symbol = bisect_right(starts, slot) - 1
        self.state = ([*starts, 32767][symbol + 1] - starts[symbol]) * (self.state >> 15) + slot - starts[symbol]
        if self.state < 65536:
            self.state = self.state << 16 | self.words.number(2)
        for distribution in first, *others:
            distribution.learn(symbol)
        return symbol

    def magnitude(self, shift: int, contexts: list[int]) -> int:
        high = self.symbol(contexts)
        if high == 15:
            width = self.bits.take(4)
            high += 2**width - 1 + self.bits.take(width)
        return high << shift | self.bits.take(shift)

    def signed(self, shift: int, contexts: list[int]) -> int:
        magnitude = self.magnitude(shift, contexts)
        return -magnitude if magnitude and self.bits.take(1) else magnitude


def level(value: int) -> int:
    value = min(value, 16383)
    dropped = max(value.bit_length() - 3, 0)
    return 4 * dropped + (value >> dropped)


def coarse(value: int) -> int:
    return min(level(value) // 2, 15)


def size_of(coefficient: int) -> int:
    return min(abs(coefficient), 255)


def last_of(block: list[int]) -> int:
    return max((k for k, coefficient in enumerate(block) if coefficient), default=0)


class BlockDecoder:
    def __init__(self, numbers: Numbers, steps: list[int], c: int, neighbours: list[list[int]],
                 other: list[int]) -> None:
        self.numbers, self.steps, self.c, self.block = numbers, steps, c, list(ZEROS)
        self.above, self.left = neighbours[:2]
        near = [2 * (size_of(a) + size_of(b)) + size_of(c) + size_of(d) for a, b, c, d in zip(*neighbours)]
        near[0] = near[1]
        self.outer = [2 * near[k] + near[k - 1] + near[k + 1] for k in range(64)]
        self.other = list(map(size_of, other))
        self.last = self.read_last()
        recent = 0
        for k in range(self.last, 0, -1):
            u, v = FREQUENCIES[k]
            right, lower, diagonal = (size_of(self.block[PLACES[f]]) for f in ((u + 1, v), (u, v + 1), (u + 1, v + 1)))
            read = self.read_strongly if numbers.is_strong else self.read_quickly
            self.block[k] = signed(read(k, 5 * (right + lower) + 2 * diagonal + recent, BANDS[u + v]), 16)
            recent += 3 * size_of(self.block[k]) - (recent + 3) // 4

    def read_last(self) -> int:
        lasts = above, left, other = [last_of(block) for block in (self.above, self.left, self.other)]
        middle = (above + left + 1) // 2
        high = self.numbers.symbol([32 * self.c + middle // 2, 16 * (above // 4) + left // 4,
                                    16 * (other // 4) + middle // 4, level(sum(self.outer[3:6]))], 7808)
        near = [5 * high + (last % 4 if last // 4 == high else 4) for last in lasts]
        return 4 * high + self.numbers.symbol([16 * self.c + high, *near], 8064) % 4

    def continuation(self, beside: list[int], line: Iterable[tuple[int, int]]) -> int:
        places = (PLACES[frequencies] for frequencies in line)
        return sum(AT_EDGE[i] * self.steps[k] * ((-1)**i * beside[k] - self.block[k]) for i, k in enumerate(places))

    def from_above(self, u: int) -> int:
        return self.continuation(self.above, ((u, v) for v in range(8)))

    def from_left(self, v: int) -> int:
        return self.continuation(self.left, ((u, v) for u in range(8)))

    def read_quickly(self, k: int, inner: int, band: int) -> int:
        own = level(self.outer[k] + inner)
        group = 4 if k == self.last else band // 2
        return self.numbers.signed(max(own // 4 - 6, 0), [52 * (2 * group + self.c) + own])

    def read_strongly(self, k: int, inner: int, band: int) -> int:
        (u, v), other, c = FREQUENCIES[k], self.other, self.c
        is_edge = u == 0 or v == 0
        total = max(-2**24, min((self.from_above(u) if v == 0 else self.from_left(v)) >> 6, 2**24)) if is_edge else 0
        foreseen = min(abs(total) // self.steps[k], 1020)
        own = level(self.outer[k] + inner + 3 * other[k] + 3 * foreseen)
        half, hint, lack = own // 2, coarse(foreseen if is_edge else 4 * other[k]), min(own - level(inner), 15)
        others = coarse(4 * (other[k - 1] + other[PLACES[u + 1, v]] + other[PLACES[u, v + 1]]))
        first, second, third = 52 * (2 * c + band // 4) + own, 8 * (16 * half + hint), 26 * (64 * c + k) + half
        if k == self.last:
            contexts = [6656 + context for context in (own, 16 * half + hint, 8 * half + band, own)]
        elif is_edge:
            contexts = [3328 + first, 3328 + second + band, third, 3328 + second + lack // 2]
        else:
            contexts = [first, second + lack // 2, third, 8 * (16 * half + others) + coarse(4 * other[k]) // 2]
        shift = max(own // 4 - 6, 0)
        if not is_edge:
            return self.numbers.signed(shift, contexts)
        magnitude = self.numbers.magnitude(shift, contexts)
        if not magnitude:
            return 0
        width = min(magnitude.bit_length(), 8) - 1
        is_against = self.numbers.symbol([width, band, width, width], 7680 + 8 * hint) != 0
        return -magnitude if is_against != (total < 0 < foreseen) else magnitude

    def read_dc(self, row: int, column: int, errors: int) -> int:
        """Returns the new `errors`."""
        above, left, unit = self.from_above(0), self.from_left(0), 256 * self.steps[0]
        total = 2 * left if row == 0 else 2 * above if column == 0 else above + left
        spread = min(4 * abs(above - left) // unit, 1020)
        own = level(errors + spread)
        further = [16 * (own // 2) + more for more in (coarse(spread), self.last // 4, coarse(self.outer[0] // 4))]
        error = self.numbers.signed(max(own // 4 - 5, 0), [7168 + context for context in (52 * self.c + own, *further)])
        self.block[0] = signed((total + unit) // (2 * unit) + error, 16)
        return errors + 4 * size_of(error) - (errors + 3) // 4


def decode_strip(data: bytes, is_strong: bool, shapes: list[tuple[list[int], int, int]]) -> list[Plane]:
    """For each component's steps, rows and columns, its blocks by row and column."""
    numbers, before_rows, before_columns = Numbers(data, is_strong), 0, 0
    planes: list[Plane] = []
    before: Plane = {}
    for steps, rows, columns in shapes:
        errors = 0
        plane: Plane = {}
        for row in range(rows):
            for column in range(columns):
                neighbours = [plane.get((row + y, column + x), ZEROS) for y, x in ((-1, 0), (0, -1), (-1, -1), (-1, 1))]
                other = before.get((row * before_rows // rows, column * before_columns // columns), ZEROS)
                decoder = BlockDecoder(numbers, steps, min(len(planes), 1), neighbours, other)
                errors = decoder.read_dc(row, column, errors)
                plane[row, column] = decoder.block
        planes.append(plane)
        before, before_rows, before_columns = plane, rows, columns
    require(not numbers.words.left())
    return planes

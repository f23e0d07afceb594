"""docs/format/jpeg-rows.md"""

from bisect import bisect_right
from itertools import accumulate

from .basics import Bits, Reader, require, signed
from .jpeg_coefficients import AT_EDGE, BANDS, FREQUENCIES, PLACES, Plane, level, size_of

CLASS_STARTS = 0, 1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 40, 72, 136, 392, 1416
CLASS_BITS = 0, 1, 1, 1, 1, 1, 2, 3, 3, 4, 5, 6, 7, 9, 11, 16
LAST_OF_BLOCK, MEAN = 4, 5


class Distribution:
    def __init__(self, counts: list[int]) -> None:
        self.counts = counts
        self.renew()

    def renew(self) -> None:
        *before, total = accumulate(self.counts, initial=0)
        scale = (32751 << 16) // total
        self.starts = [i + (count * scale >> 16) for i, count in enumerate(before)] + [32767]
        self.wait = min(1 + total // 64, 128)
        if total >= 12288:
            self.counts = [count // 2 for count in self.counts]

    def learn(self, symbol: int) -> None:
        self.counts[symbol] += 16
        self.wait -= 1
        if self.wait == 0:
            self.renew()


def first_counts(own_level: int, least: int) -> list[int]:
    scale = (own_level if own_level < 8 else 4 + own_level % 4 << own_level // 4 - 1) + 24
    tails = [160 * scale**3 // (scale + 24 * max(start - least, 0))**3 for start in CLASS_STARTS]
    return [tail - rest for tail, rest in zip(tails, tails[1:] + [0])]


class Distributions:
    def __init__(self) -> None:
        self.values = [[Distribution(first_counts(own, group == LAST_OF_BLOCK)) for own in range(52)]
                       for group in range(6)]
        self.high = [Distribution([4] * 16) for _ in range(32)]
        self.low = [Distribution([4] * 4 + [0] * 12) for _ in range(16)]


class Numbers:
    def __init__(self, data: bytes) -> None:
        reader = Reader(data)
        self.words, self.bits, self.count = Reader(reader.take(reader.varint())), Bits(reader.rest()), 2**17
        self.states: list[int] = []

    def begin_row(self) -> None:
        if self.count >= 2**17:
            self.states, self.count = [self.words.number(4) for _ in range(4)], 0

    def symbol(self, distribution: Distribution) -> int:
        starts, (rest, slot) = distribution.starts, divmod(self.states.pop(0), 32768)
        symbol = bisect_right(starts, slot, hi=16) - 1
        state = (starts[symbol + 1] - starts[symbol]) * rest + slot - starts[symbol]
        self.states.append(state if state >= 65536 else state << 16 | self.words.number(2))
        self.count += 1
        distribution.learn(symbol)
        return symbol

    def value(self, distribution: Distribution) -> int:
        symbol = self.symbol(distribution)
        offset, is_negative = divmod(self.bits.take(CLASS_BITS[symbol]), 2)
        return signed((CLASS_STARTS[symbol] + offset) * (-1 if is_negative else 1), 16)


def smoothed(row: list[list[int]], x: int, k: int) -> int:
    return size_of(row[x][k]) + sum(size_of(block[k]) for block in row[max(x - 1, 0):x + 2])


class PlaneDecoder:
    def __init__(self, numbers: Numbers, distributions: Distributions, steps: list[int], columns: int) -> None:
        self.numbers, self.distributions, self.steps, self.is_first_row = numbers, distributions, steps, True
        self.lasts, self.lower_edges, self.errors = [0] * columns, [0] * columns, [0] * (columns + 1)
        self.row = [[0] * 65 for _ in range(columns)]

    def next_row(self) -> list[list[int]]:
        self.numbers.begin_row()
        self.read_lasts()
        above, self.row, self.recent = self.row, [[0] * 65 for _ in self.row], [0] * len(self.row)
        order = sorted(range(len(self.row)), key=lambda x: -self.lasts[x])
        for k in range(max(self.lasts), 0, -1):
            for x in (x for x in order if self.lasts[x] >= k):
                self.read_coefficient(above, x, k)
        self.read_means()
        self.is_first_row = False
        return self.row

    def read_lasts(self) -> None:
        left = self.lasts[0]
        for x, above in enumerate(self.lasts):
            high = self.numbers.symbol(self.distributions.high[((left if self.is_first_row else above) + left) // 4])
            left = self.lasts[x] = 4 * high + self.numbers.symbol(self.distributions.low[high]) % 4

    def read_coefficient(self, above: list[list[int]], x: int, k: int) -> None:
        (u, v), block = FREQUENCIES[k], self.row[x]
        right, below, diagonal = PLACES[u + 1, v], PLACES[u, v + 1], PLACES[u + 1, v + 1]
        total = 8 * (size_of(block[right]) + size_of(block[below]) + 2 * size_of(block[diagonal]))
        total += self.recent[x] + (self.lasts[x] - k) // 2
        total += 5 * (smoothed(above, x, k) + smoothed(self.row, x, right) + smoothed(self.row, x, below))
        group = LAST_OF_BLOCK if k == self.lasts[x] else BANDS[u + v] // 2
        block[k] = self.numbers.value(self.distributions.values[group][level(total)])
        self.recent[x] += 4 * size_of(block[k]) - (self.recent[x] + 1) // 2

    def edges(self, block: list[int], places: list[int]) -> tuple[int, int]:
        terms = [min(AT_EDGE[i] * self.steps[k] // self.steps[0], 4095) * block[k] for i, k in enumerate(places, 1)]
        return sum(terms), sum(terms[1::2]) - sum(terms[::2])

    def read_means(self) -> None:
        right_edge = left_error = 0
        for x, block in enumerate(self.row):
            top, bottom = self.edges(block, [PLACES[0, v] for v in range(1, 8)])
            left, right = self.edges(block, [PLACES[u, 0] for u in range(1, 8)])
            from_left = right_edge - left if x else self.lower_edges[x] - top
            from_above = from_left if self.is_first_row else self.lower_edges[x] - top
            total = min(abs(from_above - from_left) // 16, 4080) + 6 * self.lasts[x] + self.recent[x] // 2
            total += 8 * left_error + 4 * (self.errors[x] + self.errors[x + 1])
            error = self.numbers.value(self.distributions.values[MEAN][level(total)])
            block[0] = signed((from_above + from_left + 256 >> 9) + error, 16)
            right_edge, self.lower_edges[x] = 256 * block[0] + right, 256 * block[0] + bottom
            left_error = self.errors[x] = size_of(error)


def decode_rows(data: bytes, shapes: list[tuple[list[int], int, int]]) -> list[Plane]:
    numbers, planes = Numbers(data), []
    for number, (steps, rows, columns) in enumerate(shapes):
        if number < 2:
            distributions = Distributions()
        decoder = PlaneDecoder(numbers, distributions, steps, columns)
        planes.append({(y, x): block for y in range(rows) for x, block in enumerate(decoder.next_row())})
    require(not numbers.words.left())
    return planes

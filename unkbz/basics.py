"""docs/format/basics.md"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import accumulate

from .xxh3 import hash64

# How fast each weight of an AdditiveMixer learns, by the weight's name.
Rates = dict[Hashable, int]


class Unreadable(Exception):
    pass


def require(holds: object, cause: str = "it breaks a rule of the format") -> None:
    if not holds:
        raise Unreadable(cause)


def check(data: bytes) -> int:
    return hash64(data) % 2**32


def unzigzag(code: int) -> int:
    return -(code + 1) // 2 if code % 2 else code // 2


def signed(value: int, bits: int) -> int:
    half = 1 << (bits - 1)
    return (value + half) % (2 * half) - half


class Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = bytes(data), 0

    def left(self) -> int:
        return len(self.data) - self.at

    def take(self, count: int) -> bytes:
        require(0 <= count <= self.left(), "a field runs past the end of its data")
        self.at += count
        return self.data[self.at - count:self.at]

    def rest(self) -> bytes:
        return self.take(self.left())

    def number(self, size: int = 1) -> int:
        return int.from_bytes(self.take(size), "little")

    def varint(self) -> int:
        value = 0
        for shift in range(0, 64, 7):
            byte = self.number()
            value |= byte % 128 << shift
            if byte < 128:
                break
        return value

    def until(self, end: int) -> bytes:
        return self.take(self.data.index(end, self.at) + 1 - self.at)[:-1]

    def line(self) -> bytes:
        end = self.data.find(b"\n", self.at)
        return self.rest() if end < 0 else self.take(end + 1 - self.at)

    def code(self) -> int:
        first = self.number()
        if first < 248:
            return first if first < 192 else 192 + 256 * (first - 192) + self.number()
        return int.from_bytes(self.take(first - 247), "big")


Streams = list[Reader]
# From its parameters, its streams and its size.
Split = Callable[[Reader, Streams, int], bytes]


class Bits:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, count: int) -> int:
        value = int.from_bytes(self.data[self.at // 8:self.at // 8 + 9], "little") >> self.at % 8
        self.at += count
        return value % (1 << count)

    def rice(self, expected: int) -> int:
        plain = ((expected + 8) >> 5).bit_length()
        for high in range(16):
            if self.take(1):
                return high << plain | self.take(plain)
        return self.take(self.take(6) + 1)


def next_mean(mean: int, value: int) -> int:
    return mean + min(value, 2**48) - (mean >> 4)


class RangeDecoder:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.low, self.high = reader, 0, 2**64 - 1
        self.value = reader.number(4) * 2**32 + reader.number(4)

    def bit(self, probability: int) -> int:
        middle = self.low + ((self.high - self.low) >> 16) * probability
        bit = self.value <= middle
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 32 == self.high >> 32:
            self.low = (self.low << 32) % 2**64
            self.high = (self.high << 32) % 2**64 | 2**32 - 1
            self.value = (self.value << 32) % 2**64 | self.reader.number(4)
        return int(bit)


class AdaptiveBits:
    def __init__(self, decoder: RangeDecoder) -> None:
        self.decoder = decoder
        self.probabilities: dict[Hashable, int] = defaultdict(lambda: 32768)

    def bit(self, slowness: int, *name: Hashable) -> int:
        probability = self.probabilities[name]
        bit = self.decoder.bit(probability)
        self.probabilities[name] += (65535 - probability) >> slowness if bit else -(probability >> slowness)
        return bit


def logistic(step: int, count: int) -> list[int]:
    return [2**48 // (2**32 + o) for o in accumulate(range(count - 1), lambda o, _: o * step >> 32, initial=2**32)]


class AdditiveMixer:
    C = logistic(4248701965, 1024)

    def __init__(self, decoder: RangeDecoder) -> None:
        self.decoder = decoder
        self.weights: dict[Hashable, int] = defaultdict(int)

    def bit(self, rates: Rates) -> int:
        x = max(-1023, min(signed(sum(self.weights[name] for name in rates), 32) >> 10, 1023))
        probability = self.C[x] if x >= 0 else 65536 - self.C[-x]
        bit = self.decoder.bit(probability)
        for name, rate in rates.items():
            self.weights[name] += (65536 * bit - probability + 2**(rate - 1)) >> rate
        return bit

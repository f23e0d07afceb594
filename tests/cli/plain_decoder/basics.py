"""docs/format/basics.md"""

import ctypes
from collections import defaultdict
from itertools import accumulate

XXH3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits
XXH3.argtypes, XXH3.restype = [ctypes.c_char_p, ctypes.c_size_t], ctypes.c_uint64


def hash64(data):
    return XXH3(bytes(data), len(data))


def check(data):
    return hash64(data) % 2**32


def unzigzag(code):
    return -(code + 1) // 2 if code % 2 else code // 2


def signed(value, bits):
    return (value + 2**(bits - 1)) % 2**bits - 2**(bits - 1)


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

    def until(self, end):
        return self.take(self.data.index(end, self.at) + 1 - self.at)[:-1]

    def line(self):
        end = self.data.find(b"\n", self.at)
        return self.rest() if end < 0 else self.take(end + 1 - self.at)

    def code(self):
        first = self.number()
        if first < 248:
            return first if first < 192 else 192 + 256 * (first - 192) + self.number()
        return int.from_bytes(self.take(first - 247), "big")


class Bits:
    def __init__(self, data):
        self.data, self.at = data, 0

    def take(self, count):
        value = int.from_bytes(self.data[self.at // 8:self.at // 8 + 9], "little") >> self.at % 8
        self.at += count
        return value % 2**count

    def rice(self, expected):
        plain = ((expected + 8) >> 5).bit_length()
        for high in range(16):
            if self.take(1):
                return high << plain | self.take(plain)
        return self.take(self.take(6) + 1)


def next_mean(mean, value):
    return mean + min(value, 2**48) - (mean >> 4)


class RangeDecoder:
    def __init__(self, reader):
        self.reader, self.low, self.high = reader, 0, 2**64 - 1
        self.value = reader.number(4) * 2**32 + reader.number(4)

    def bit(self, probability):
        middle = self.low + ((self.high - self.low) >> 16) * probability
        bit = self.value <= middle
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 32 == self.high >> 32:
            self.low = (self.low << 32) % 2**64
            self.high = (self.high << 32) % 2**64 | 2**32 - 1
            self.value = (self.value << 32) % 2**64 | self.reader.number(4)
        return int(bit)


class AdaptiveBits:
    def __init__(self, decoder):
        self.decoder, self.probabilities = decoder, defaultdict(lambda: 32768)

    def bit(self, slowness, *name):
        probability = self.probabilities[name]
        bit = self.decoder.bit(probability)
        self.probabilities[name] += (65535 - probability) >> slowness if bit else -(probability >> slowness)
        return bit


def logistic(step, count):
    return [2**48 // (2**32 + o) for o in accumulate(range(count - 1), lambda o, _: o * step >> 32, initial=2**32)]


class AdditiveMixer:
    C = logistic(4248701965, 1024)

    def __init__(self, decoder):
        self.decoder, self.weights = decoder, defaultdict(int)

    def bit(self, rates):
        x = max(-1023, min(signed(sum(self.weights[name] for name in rates), 32) >> 10, 1023))
        probability = self.C[x] if x >= 0 else 65536 - self.C[-x]
        bit = self.decoder.bit(probability)
        for name, rate in rates.items():
            self.weights[name] += (65536 * bit - probability + 2**(rate - 1)) >> rate
        return bit

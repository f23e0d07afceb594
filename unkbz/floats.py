"""docs/format/floats.md"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import accumulate

from .basics import Reader, Split, Streams, signed


def words(make: Callable[[Streams, int], Iterator[int]]) -> Split:
    """Turns a function that yields words into a split."""
    def undo(parameters: Reader, streams: Streams, size: int) -> bytes:
        width, is_big = parameters.take(2)
        head = parameters.take(parameters.number())
        made = make(streams, 8 * width)
        body = (next(made).to_bytes(width, "big" if is_big else "little") for _ in range((size - len(head)) // width))
        return head + b"".join(body) + parameters.rest()

    return undo


@words
def floats(streams: Streams, bits: int) -> Iterator[int]:
    while True:
        word = int.from_bytes(b"".join(stream.take(1) for stream in streams), "big")
        yield word >> 1 | word % 2 << (bits - 1)


@words
def ranks(streams: Streams, bits: int) -> Iterator[int]:
    steps = []
    while streams[0].left():
        steps.append(streams[0].varint())
    keys = [key % 2**bits for key in accumulate(steps)]
    while True:
        key = keys[streams[1].number(4)]
        yield key - 2**(bits - 1) if key >> (bits - 1) else 2**bits - 1 - key


def nearest_float(value: Fraction, bits: int) -> int:
    if value == 0:
        return 0
    fraction_bits, bias = (23, 127) if bits == 32 else (52, 1023)
    exponent = next(power for power in range(32, -40, -1) if Fraction(2)**power <= abs(value))
    mantissa = round(abs(value) * Fraction(2)**(fraction_bits - exponent))
    return (value < 0) << (bits - 1) | ((exponent + bias - 1) << fraction_bits) + mantissa


@words
def decimals(streams: Streams, bits: int) -> Iterator[int]:
    exceptions, integers = streams
    divisor = 10**exceptions.varint()
    while True:
        for _ in range(exceptions.varint()):
            yield nearest_float(Fraction(signed(integers.number(4), 32), divisor), bits)
        integers.take(4)
        yield exceptions.varint()


SPLITS = {21: ranks, 22: floats, 24: decimals}

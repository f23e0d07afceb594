"""docs/format/samples.md"""

from .basics import Bits, Reader, Streams, next_mean, signed, unzigzag


def rice_residuals(bits: Bits, count: int, row: int) -> list[int]:
    mean = 0
    residuals: list[int] = []
    for i in range(count):
        expected = mean
        if 2 <= row < i:
            expected = mean // 2 + 2 * (residuals[i - 1] + sum(residuals[i - row - 1:i - row + 2]))
        residuals.append(bits.rice(expected))
        mean = next_mean(mean, residuals[-1])
    return residuals


def samples(parameters: Reader, streams: Streams, size: int) -> bytes:
    flags, element, channels, row, padding, offset, strip, block = (parameters.varint() for _ in range(8))
    taps = [(parameters.varint(), unzigzag(parameters.varint())) for _ in range(parameters.varint())]
    side, rest, residual_stream = streams
    points = max(row, 1)
    out = bytearray(rest.take(min(offset, size)))
    units = (size - len(out)) // (points * channels * element + padding)
    for first in range(0, units, strip):
        count = min(strip, units - first) * points
        planes: list[list[int]] = []
        coded, steps = Reader(residual_stream.take(side.varint())), Reader(side.take(side.varint()))
        bits = Bits(coded.data)
        for channel in range(channels):
            width = 4 if element == 3 else element
            residuals = [coded.number(width) for _ in range(count)] if flags & 4 else rice_residuals(bits, count, row)
            own = [(channel - back, lag) for back, lag in taps if back <= channel]
            weights = [0] * len(own)
            planes.append([])
            for i, residual in enumerate(residuals):
                if i == 0 or (i >= row and (i - row) % block == 0):
                    weights = [weight + unzigzag(steps.varint()) for weight in weights]
                total = sum(w * planes[c][i - lag] for w, (c, lag) in zip(weights, own) if 0 <= i - lag < count)
                planes[channel].append(signed(((total + 2048) >> 12) + unzigzag(residual), 8 * element))
        for i in range(count):
            for plane in planes:
                value = (plane[i] + (0 if flags & 2 else 256**element // 2)) % 256**element
                out += value.to_bytes(element, "big" if flags & 1 else "little")
            out += rest.take(padding if (i + 1) % points == 0 else 0)
    return out + rest.take(size - len(out))


def scanlines(parameters: Reader, streams: Streams, size: int) -> bytes:
    length, pixel = parameters.varint(), parameters.varint()
    out, above = bytearray(), bytes(length)
    while size - len(out) > length:
        kind, row = streams[0].number(), streams[2].take(length)
        out.append(kind)
        for byte, left, up, corner in zip(row, bytes(pixel) + row, above, bytes(pixel) + above):
            paeth = min((left, up, corner), key=lambda value: abs(left + up - corner - value))
            out.append((byte - {1: left, 2: up, 3: (left + up) // 2, 4: paeth}.get(kind, 0)) % 256)
        above = row
    return out + streams[1].take(size - len(out))


def wasted_bits(parameters: Reader, streams: Streams, size: int) -> bytes:
    element, big_endian, wasted, offset = (parameters.varint() for _ in range(4))
    rest, narrow = streams
    out = bytearray(rest.take(offset))
    while size - len(out) >= element:
        value = narrow.number(element - wasted // 8) << wasted
        out += (value % 256**element).to_bytes(element, "big" if big_endian else "little")
    return out + rest.take(size - len(out))


SPLITS = {19: samples, 20: scanlines, 26: wasted_bits}

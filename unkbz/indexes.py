"""docs/format/planes.md: split 34."""

from .basics import Reader, Streams, unzigzag


def indexes(parameters: Reader, streams: Streams, size: int) -> bytes:
    zones, rest, *by_stride = streams
    out = bytearray()
    while zones.left():
        out += rest.take(zones.varint())
        count, stride = zones.varint(), 1 + zones.varint()
        for _ in range(count):
            start = len(out) - 4 * stride
            before = int.from_bytes(out[start:start + 4], "little") if start >= 0 else 0
            out += ((before + unzigzag(by_stride[stride - 1].varint())) % 2**32).to_bytes(4, "little")
    return out + rest.rest()


SPLITS = {34: indexes}

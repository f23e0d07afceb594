"""docs/format/planes.md"""

from .basics import Reader, Streams, unzigzag


def planes(parameters: Reader, streams: Streams, size: int) -> bytes:
    flags, element, row = parameters.number(), parameters.varint(), parameters.varint()
    head = parameters.take(parameters.varint())
    count, columns = (size - len(head)) // len(streams), []
    for offset in range(0, len(streams), element):
        values = [sum(streams[offset + j].number() << 8 * j for j in range(element)) for _ in range(count)]
        if flags & 2:
            values = [unzigzag(value) for value in values]
            for lag in (row, 1) if row else (1,):
                for i in range(lag, count):
                    values[i] += values[i - lag]
        columns.append([(value % 256**element).to_bytes(element, "big" if flags & 1 else "little") for value in values])
    return head + b"".join(b"".join(record) for record in zip(*columns)) + parameters.rest()


def swap(parameters: Reader, streams: Streams, size: int) -> bytes:
    return b"".join(streams[0].take(4)[::-1] for _ in range(size // 4)) + streams[0].rest()


SPLITS = {6: planes, 7: swap}

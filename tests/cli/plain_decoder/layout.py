"""docs/format/layout.md"""

from .basics import Reader, unzigzag


def distances(repeat_list):
    """For each position inside a repeat, its distance."""
    reader = Reader(repeat_list)
    count = reader.varint()
    gaps, lengths, steps = ([reader.varint() for _ in range(count)] for _ in range(3))
    assert not reader.left()
    result, end, distance = {}, 0, 0
    for gap, length, step in zip(gaps, lengths, steps):
        start, end = end + gap, end + gap + length + 16
        distance = (distance + unzigzag(step)) % 2**32
        result.update(dict.fromkeys(range(start, end), distance))
    return result


def header_bytes(header_list):
    """For each position inside a member header, its byte."""
    reader, result, end = Reader(header_list), {}, 0
    while reader.left():
        start = end + reader.varint()
        member_header = bytes(reader.varint()) + reader.take(reader.varint())
        result.update(enumerate(member_header, start))
        end = start + len(member_header)
    return result


def read_segments(reader, size):
    """For each position, the number of its group."""
    owners = []
    while len(owners) < size:
        owners += [reader.varint()] * reader.varint()
    return owners


def fill(owners, copies, headers, groups):
    out = bytearray()
    for at, owner in enumerate(owners):
        out.append(out[at - copies[at]] if at in copies else headers[at] if at in headers else groups[owner].number())
    assert not any(group.left() for group in groups)
    return out


def repeats(parameters, streams, size):
    return fill([0] * size, distances(streams[0].rest()), {}, streams[1:])


def layout(parameters, streams, size):
    owners = read_segments(parameters, size)
    return fill(owners, distances(streams[0].rest()), header_bytes(streams[1].rest()), streams[2:])


SPLITS = {8: repeats, 10: layout}

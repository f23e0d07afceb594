"""docs/format/tar.md"""

from .basics import Reader, Streams, unzigzag

NAME_FIELDS = {1: 0, 16: 157, 32: 345}


def varint(value: int) -> bytes:
    return bytes([value]) if value < 128 else bytes([128 + value % 128]) + varint(value // 128)


def put_number(header: bytearray, offset: int, length: int, value: int) -> None:
    for at in reversed(range(offset, offset + length)):
        if header[at] == ord("0"):
            header[at] += value % 8
            value //= 8


def tar(parameters: Reader, streams: Streams, size: int) -> bytes:
    flag_stream, name_stream, sizes, times, numbers, verbatim = streams
    out, templates, names = bytearray(), [], dict.fromkeys(NAME_FIELDS, b"")
    time = stated = since = 0
    while len(out) < size:
        flags = flag_stream.number()
        if flags == 64:
            return out + verbatim.take(size - len(out))
        gap = flag_stream.varint() if flags & 2 else stated if flags & 1 else 0
        zeros = flag_stream.varint() if flags & 4 else -(since + gap) % 512
        if flags & 1:
            number = numbers.varint()
            if number == 0:
                templates.append(verbatim.take(512))
            data = bytearray(templates[number - 1])
            for flag, offset in NAME_FIELDS.items():
                if flags & flag:
                    names[flag] = names[flag][:name_stream.number()] + name_stream.until(0)
                    data[offset:offset + len(names[flag])] = names[flag]
            stated, since, time = sizes.varint(), 0, (time + unzigzag(times.varint())) % 2**64
            put_number(data, 124, 12, stated)
            put_number(data, 136, 12, time)
            if not flags & 8:
                put_number(data, 148, 8, sum(data[:148]) + 8 * 32 + sum(data[156:]))
        else:
            data = bytearray(verbatim.take(sizes.varint()))
            stated, since = 0, since + gap + zeros + len(data)
        out += varint(gap) + varint(zeros) + varint(len(data)) + data
    return out


SPLITS = {11: tar}

"""docs/format/text.md"""

from .basics import AdaptiveBits, RangeDecoder, Reader, Streams, unzigzag


def numeric(parameters: Reader, streams: Streams, size: int) -> bytes:
    out, turn = bytearray(), 1
    while len(out) < size:
        out += streams[turn].take(min(64 * streams[0].varint(), size - len(out)))
        turn = 3 - turn
    return out


def lines(parameters: Reader, streams: Streams, size: int) -> bytes:
    decoder = AdaptiveBits(RangeDecoder(streams[0]))
    bits = (len(streams) - 2).bit_length()
    out, history = bytearray(), (0, 0)
    while len(out) < size:
        node = 1
        for _ in range(bits):
            node = 2 * node + decoder.bit(7, history, node)
        history = (history[1], node - 2**bits)
        out += streams[1 + history[1]].line()
    return out


def padded(value: int, width: int, base: str = "d") -> str:
    return format(value, base).lstrip("0").rjust(width, "0")


def spell(value: int, scale: int, decimals: int, width: int, point: int, notation: int) -> bytes:
    if notation >= 2:
        return padded(value, width, "Xx"[notation - 2]).encode()
    sign, magnitude = ("-", 2**64 - value) if value >= 2**63 else ("", value)
    whole, fraction = divmod(magnitude, 10**scale)
    text = f"{padded(whole // 3600, width)}:{whole // 60 % 60:02}:{whole % 60:02}" if notation else padded(whole, width)
    digits = str(10**scale + fraction)[1:]
    while len(digits) > decimals and digits.endswith("0"):
        digits = digits[:-1]
    return (sign + text + (chr(point) + digits if digits else "")).encode("latin-1")


def numbers(parameters: Reader, streams: Streams, size: int) -> bytes:
    marker = parameters.number()
    slots = [b""] + [parameters.take(6) for _ in streams[1:]]
    out, latest = bytearray(), [0] * len(slots)
    while len(out) < size:
        byte = streams[0].number()
        if byte != marker or (code := streams[0].number()) == 127:
            out.append(byte)
            continue
        slot = (code - 128) % 256 + 1
        latest[slot] = (latest[slots[slot][5]] + unzigzag(streams[slot].code())) % 2**64
        out += spell(latest[slot], *slots[slot][:5])
    return out


def take_cell(stream: Reader, separator: int) -> bytes:
    cell = stream.take(1)
    while stream.left():
        quoted = cell.startswith(b'"') and len(cell) <= 4096 and cell.count(b'"') % 2
        if cell[-1] in (separator, 10) and not quoted:
            break
        cell += stream.take(1)
    return cell


def fields(parameters: Reader, streams: Streams, size: int) -> bytes:
    separator, stream_of = parameters.number(), parameters.rest()
    out, column = bytearray(), 0
    while len(out) < size:
        out += take_cell(streams[stream_of[column]], separator)
        column = 0 if out[-1] == 10 else min(column + 1, len(stream_of) - 1)
    return out


def utf16(parameters: Reader, streams: Streams, size: int) -> bytes:
    flags = parameters.number()
    out = bytearray(parameters.take(flags // 2))
    while size - len(out) >= 2:
        unit = streams[0].number()
        unit, more = (unit, 0) if unit < 128 else (unit % 16, 2) if unit >= 224 else (unit % 32, 1)
        for byte in streams[0].take(more):
            unit = 64 * unit + byte % 64
        out += unit.to_bytes(2, "big" if flags & 1 else "little")
    return out + parameters.rest()


def returns(parameters: Reader, streams: Streams, size: int) -> bytes:
    return streams[0].rest().translate(bytes.maketrans(b"\r\n", b"\n\r"))


SPLITS = {1: numeric, 2: lines, 3: numbers, 4: fields, 5: utf16, 9: returns}

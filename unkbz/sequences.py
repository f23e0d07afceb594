"""docs/format/sequences.md"""

from .basics import Bits, Reader, Streams
from .deflate_codes import codes


def fasta(parameters: Reader, streams: Streams, size: int) -> bytes:
    outline, titles, letters = streams
    out = bytearray()
    while len(out) < size:
        if (code := outline.varint()) == 0:
            out += titles.line()
            continue
        for _ in range(outline.varint()):
            out += letters.take(code // 2) + (b"\r\n" if code % 2 else b"\n")
    return out


def fastq(parameters: Reader, streams: Streams, size: int) -> bytes:
    outline, other_lines, names, letters, qualities = streams
    out = bytearray()
    while len(out) < size:
        if (code := outline.varint()) == 0:
            out += other_lines.line()
            continue
        name = names.until(10)
        for line in (b"@" + name, letters.take(code // 4), b"+" + name * (code % 2), qualities.take(code // 4)):
            out += line + (b"\r\n" if code & 2 else b"\n")
    return out


def bases(parameters: Reader, streams: Streams, size: int) -> bytes:
    alphabet, (others, cases, packed) = parameters.take(4), streams
    letters = (alphabet[byte >> shift & 3] for byte in packed.rest() for shift in (6, 4, 2, 0))
    out = bytearray()
    while len(out) < size:
        out += bytes(next(letters) for _ in range(others.varint()))
        out += others.varint() * others.take(1)
    at, is_lower = 0, False
    while at < size:
        end = at + cases.varint()
        out[at:end] = bytes(byte | 32 * is_lower for byte in out[at:end])
        at, is_lower = end, not is_lower
    return out


def qualities(parameters: Reader, streams: Streams, size: int) -> bytes:
    alphabet, bits = streams[0].take(streams[0].varint()), Bits(streams[1].rest())
    tables = [{code: symbol for symbol, code in codes(streams[0].take(len(alphabet))).items()} for _ in alphabet]
    out, symbol = bytearray(), 0
    while len(out) < size:
        code = ""
        while code not in tables[symbol]:
            code += str(bits.take(1))
        symbol = tables[symbol][code]
        out.append(alphabet[symbol])
    return out


SPLITS = {16: fasta, 17: fastq, 18: bases, 25: qualities}

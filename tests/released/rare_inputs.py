"""rare_inputs.py NAME: writes an input that makes an encoder take a rare path. Without a name, lists them."""

import io
import math
import random
import struct
import sys
import tarfile
import zlib

chooser = random.Random(1)


def word(letters="etaoinshrdlu", shortest=3, longest=9):
    return "".join(chooser.choices(letters, k=chooser.randint(shortest, longest)))


def prose(count):
    words = [word() for _ in range(count // 8 + 1)]
    return " ".join(chooser.choices(words, k=count)).encode()


def lines(rows):
    return "".join(row + "\n" for row in rows).encode()


def elf(machine, code):
    header = bytearray(128)
    struct.pack_into("<4s3B11xH12xQ14x2H6x2IQ16xQ", header, 0, b"\x7fELF", 2, 1, 1, machine, 64, 56, 1, 1, 5, 128,
                     len(code))
    return bytes(header) + code


def numpy(kind, code, rows, values):
    header = f"{{'descr': '{kind}', 'fortran_order': False, 'shape': ({rows}, {len(values) // rows})}}".ljust(118)
    return b"\x93NUMPY\1\0v\0" + header.encode() + struct.pack(f"{kind[0]}{len(values)}{code}", *values)


def wave(count, height):
    return [round(height * math.sin(i / 19) * math.cos(i / 301)) + chooser.randrange(5) for i in range(count)]


def wav(width, samples):
    body = b"".join(sample.to_bytes(width, "little", signed=True) for sample in samples)
    shape = struct.pack("<I2H2I2H", 16, 1, 1, 8000, 8000 * width, width, 8 * width)
    return b"RIFF" + struct.pack("<I", 36 + len(body)) + b"WAVEfmt " + shape + b"data" + struct.pack(
        "<I", len(body)) + body


def gzip(plain, level=6, strategy=zlib.Z_DEFAULT_STRATEGY, window_bits=15):
    packer = zlib.compressobj(level, zlib.DEFLATED, 16 + window_bits, 8, strategy)
    return packer.compress(plain) + packer.flush()


def fixed_deflate(tokens):
    """A gzip of one fixed block. A token is a byte, or a length from 3 to 10 with a distance."""
    bits, plain = "110", bytearray()
    for token in tokens:
        if isinstance(token, int):
            bits += format(0x30 + token, "08b")
            plain.append(token)
            continue
        length, distance = token
        extra = max((distance - 1).bit_length() - 2, 0)
        bits += format(length - 2, "07b") + format(2 * extra + (distance - 1 >> extra), "05b")
        bits += format(distance - 1, "016b")[::-1][:extra]
        for _ in range(length):
            plain.append(plain[-distance])
    body = int((bits + "0" * 7)[::-1], 2).to_bytes((len(bits) + 14) // 8, "little")
    return b"\x1f\x8b\x08\0\0\0\0\0\0\3" + body + struct.pack("<2I", zlib.crc32(plain), len(plain))


def arm64_pages():
    def instruction(i):
        page = chooser.choice([5, 9, 77, 1 << 19]) - i // 1024
        return 0x90000001 | page % 4 << 29 | page // 4 % (1 << 19) << 5

    return elf(183, b"".join(struct.pack("<2I", instruction(2 * i), 0x97FFFFFF - 2 * i) for i in range(2100)))


def x86_forms():
    def instruction(at):
        near = struct.pack("<i", 4096 * chooser.randrange(4) - at)
        return chooser.choice([
            b"\x48\x8b\x05" + near, b"\xe8" + near, b"\xe8\1\2\3\x44", b"\x0f\x84\1\0\0\0", b"\x0f\x1f\x44\0\0",
            b"\xf6\xc1\1", b"\xf7\xc1\1\0\0\0", b"\xf7\xd8", b"\x8b\x04\x25\0\1\0\0", b"\x66\xb8\1\0", b"\x0f\x05",
            b"\x48\xb8" + bytes(8), b"\xb8\1\0\0\0", b"\x8b\x80\0\1\0\0", b"\x0f\x38\0\xc1", b"\x0f\x3a\x0f\xc1\4",
            b"\x0f\x70\xc1\4", b"\x66\x81\xc1\1\0", b"\xc3", b"\x6a\1", b"\x0f\xc6\xc1\1", b"\x8b\x44\x24\x08"])

    code = b""
    while len(code) < 8300:
        code += instruction(len(code))
    return elf(62, code + b"\xe8\0")


def x86_prefixes():
    """Jumps and immediates behind more prefixes than compilers write."""
    def instruction():
        prefixes = bytes(chooser.choices(b"\x2e\x66\x48", k=chooser.randint(3, 4)))
        return prefixes + chooser.choice([b"\xeb", b"\xe9", b"\xe8", b"\x05", b"\xb8"]) + b"\x10" + bytes(7)

    return elf(62, b"".join(instruction() for _ in range(700)))


def deflate_strategies():
    text = prose(1500)
    skewed = bytes(int(chooser.expovariate(0.7)) for _ in range(16000))
    edge = prose(90)[:250]
    return b"".join([
        gzip(text, strategy=zlib.Z_FILTERED), gzip(skewed, strategy=zlib.Z_HUFFMAN_ONLY),
        gzip(bytes(byte for byte in text[:900] for _ in range(byte % 7)), strategy=zlib.Z_RLE),
        gzip(bytes(chooser.choice(b"ab") for _ in range(1500)) + edge * 9, window_bits=9), gzip(text[:300], level=0),
        gzip(b"".join(2 * word(longest=3).encode() for _ in range(2)) + bytes(9000), strategy=zlib.Z_RLE)])


def deflate_odd_matches():
    tokens = list(prose(20))
    for _ in range(300):
        tokens += [*word("ab").encode(), (chooser.randint(3, 10), chooser.choice([len(tokens), 1, 2, 7, 40]))]
    return fixed_deflate([*b"abcd", (4, 4), *tokens])


def deflate_shared_chains():
    """zlib's hash ignores the case of a first letter, so the candidates for these matches lie among false ones."""
    tokens = list(prose(20))
    for _ in range(300):
        tokens += [*word("aAb").encode(), (3, chooser.choice([7, 40, 90]))]
    return fixed_deflate(tokens)


def decimal_doubles():
    return numpy(">f8", "d", 30, [value / 100 for value in wave(2400, 9000)])


def decimal_ties():
    return numpy("<f4", "f", 30, [value / 100 + (i % 50 == 0) * 2**23 for i, value in enumerate(wave(4500, 900))])


def half_floats():
    return numpy("<f2", "e", 30, [chooser.gauss(0, 1) for _ in range(9000)])


def wide_integers():
    return b"".join(struct.pack("<Q", 2**62 + 0x81818181 * i + i // 7) for i in range(1500))


def byte_records():
    return b"".join(bytes([i % 256, 3 * i % 256, 200 - i % 100]) for i in range(3000))


def padded_picture():
    rows = [bytes(value + 128 for value in wave(63, 100)) + b"\0" for _ in range(260)]
    return struct.pack("<2sI4x2I2i2HI20x", b"BM", 54 + 64 * 260, 54, 40, 21, 260, 1, 24, 0) + b"".join(rows)


def frequent_phrases():
    return ",".join(chooser.choices([word(shortest=4) for _ in range(300)], k=4000)).encode()


def recent_values():
    names, rows = [word() for _ in range(9)], []
    for _ in range(1500):
        names += [word()] * (chooser.random() < 0.3)
        rows.append(f"{names[-1 - chooser.randrange(3)]},{word('xy', 1, 1)},{names[-1 - chooser.randrange(3)]}z")
    return lines(rows)


def sorted_by_key():
    """Each account has a balance that moves a little. The first rows have no account yet."""
    balances = [chooser.randrange(10**9) for _ in range(40)]
    rows = [f"balance={chooser.randrange(10**9)} x=1" for _ in range(3)]
    for _ in range(1500):
        account = chooser.randrange(len(balances))
        balances[account] += chooser.choice([0, 0, 1, 2, 3, 4])
        rows.append(f"account=n{'abcdefgh'[account % 8]}{'uvwxy'[account // 8]} balance={balances[account]}")
    return lines(rows)


def huge_noise():
    """Noise of up to 40 bits, with rare outliers."""
    return lines(f"{chooser.randrange(2**40)},{chooser.randrange(2**50 if row % 500 == 499 else 2**12)}"
                 for row in range(4200))


def ragged_reads():
    sizes = [chooser.randint(30, 50) for _ in range(70)]
    return "".join(f"@run7.{read} tile:{chooser.randrange(2000)}\n{word('ACGT', size, size)}\n+\n"
                   f"{word('IIHGAC', size, size)}\n" for read, size in enumerate(sizes)).encode()


def rare_qualities():
    """Some are so rare that their codes are long."""
    def qualities(size):
        return "".join(chr(73 - int(chooser.expovariate(0.7))) for _ in range(size))

    return "".join(f"@r\n{word('ACGT', 200, 200)}\n+\n{qualities(200)}\n" for _ in range(100)).encode()


def odd_cells():
    """Cells with every terminator, fractions without a whole part, and very large noisy numbers."""
    return lines(f'"\n\0\1\2{word()}",.{chooser.randrange(1, 99):02},{chooser.randrange(10**18)},'
                 f"{chooser.randrange(10**15 if row % 40 == 39 else 99)}" for row in range(400))


def stray_markers():
    return lines(f"{chr(1 + row % 8)} id={1000 + 3 * row} t={7 * row}" for row in range(600))


def utf16_big_endian():
    return "".join(f"{word('абвгд€')};{row}\n" for row in range(400)).encode("utf-16-be")


def utf16_shifted():
    return b"x" + "".join(f"{word('абвгд')} {row} {row}\n" for row in range(400)).encode("utf-16-le")


def reads_with_returns():
    return "".join(f"@r{read}\r\n{word('ACGT', 40, 40)}\r\n+\r\n{word('IIH#', 40, 40)}\r\n"
                   for read in range(40)).encode()


def tar_with_extensions():
    """Long names, a link, a damaged time, and a copy whose repeat ends where a member header begins."""
    packed, copy = io.BytesIO(), chooser.randbytes(1500)
    with tarfile.open(fileobj=packed, mode="w", format=tarfile.PAX_FORMAT) as tar:
        for number in range(30):
            data = copy if number % 7 == 0 else prose(40)
            member = tarfile.TarInfo("folder/" * (20 if number % 3 == 0 else 1) + word())
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def padded_deep_picture():
    """Twelve bits in each big-endian sample of sixteen."""
    return b"P5 160 90 65535\n" + b"".join(struct.pack(">H", 16 * (2000 + value)) for value in wave(160 * 90, 1500))


def catalogue(count, slots):
    strings = [word().encode() for _ in range(2 * count)]
    offset = 28 + 16 * count + 4 * slots
    head = struct.pack("<7I", 0x950412DE, 0, count, 28, 28 + 8 * count, slots, 28 + 16 * count)
    for string in strings:
        head += struct.pack("<2I", len(string), offset)
        offset += len(string) + 1
    return head + bytes(4 * slots) + b"".join(string + b"\0" for string in strings)


def odd_catalogues():
    """One has no hash table, and the other has too few slots."""
    return catalogue(200, 0) + catalogue(200, 101)


def library_without_buckets():
    dynamic_symbols, names, gnu_hashes, allocated = 11, 3, 0x6FFFFFF6, 2
    size, count = 2400, 3
    head = b"\x7fELF\2\1\1" + bytes(9) + struct.pack("<2HI3QI6H", 3, 62, 1, 0, 0, 64, 0, 64, 0, 0, 64, count, 1)
    for number, kind in enumerate((dynamic_symbols, names, gnu_hashes)):
        offset = 64 + 64 * count + size * number
        head += struct.pack("<2I4Q2I2Q", 0, kind, allocated, offset, offset, size, 0, 0, 0, 0)
    return head + chooser.randbytes(size) + b".dynstr".ljust(size, b"\0") + bytes(size - 1) + b"\1"


def flat_picture():
    """A progressive JPEG of one grey and two strips. A run of empty blocks reaches through all of the second."""
    def segment(marker, body):
        return bytes([0xFF, marker]) + struct.pack(">H", len(body) + 2) + body

    def scan(table, symbol, first, last, bits):
        bits += "1" * (-len(bits) % 8)
        data = int(bits, 2).to_bytes(len(bits) // 8, "big").replace(b"\xff", b"\xff\0")
        only_code = segment(0xC4, bytes([table, 0, 1]) + bytes(14) + bytes([symbol]))
        return only_code + segment(0xDA, bytes([1, 1, 0, first, last, 0])) + data

    width, height = 2056, 1032
    blocks = width * height // 64
    runs = [16_400, blocks - 16_400]
    steps = segment(0xDB, bytes(1) + b"\1" * 64)
    frame = segment(0xC2, struct.pack(">B2H4B", 8, height, width, 1, 1, 0x11, 0))
    return (b"\xff\xd8" + steps + frame + scan(0, 0, 0, 0, "00" * blocks)
            + scan(0x10, 0xE0, 1, 63, "".join(f"00{run - 2**14:014b}" for run in runs)) + b"\xff\xd9")


INPUTS = {
    **{maker.__name__.replace("_", "-"): maker for maker in (
        arm64_pages, x86_forms, deflate_strategies, deflate_odd_matches, decimal_doubles, decimal_ties, half_floats,
        wide_integers, byte_records, padded_picture, frequent_phrases, recent_values, sorted_by_key,
        huge_noise, ragged_reads,
        rare_qualities, odd_cells, stray_markers, utf16_big_endian, utf16_shifted, reads_with_returns,
        tar_with_extensions, padded_deep_picture, odd_catalogues, library_without_buckets, flat_picture,
        x86_prefixes, deflate_shared_chains)},
    "sound-24": lambda: wav(3, wave(5600, 10**6)),
    "sound-32": lambda: wav(4, wave(2000, 10**9)),
}

if __name__ == "__main__":
    sys.stdout.buffer.write(INPUTS[sys.argv[1]]() if sys.argv[1:] else lines(INPUTS))

"""Each cutter and detector on the input that makes it look ahead or back the most, at two sizes."""

import gzip
import random
import struct
import zlib
from collections.abc import Iterator

from .bench import Bench
from .results import Cell, Table

SIZES = (4_000_000, 16_000_000)


def tar_header(size: int) -> bytes:
    block = bytearray(b"name".ljust(124, b"\0") + b"%011o" % size).ljust(257, b"\0") + b"ustar".ljust(255, b"\0")
    block[148:156] = b"%06o\0 " % (sum(block) + 8 * ord(" "))
    return bytes(block)


def stored_block(data: bytes) -> bytes:
    return struct.pack("<BHH", 0, len(data), len(data) ^ 0xFFFF) + data


def worst_inputs() -> dict[str, tuple[str, bytes]]:
    """For each name, the word of --split and a pattern that is repeated to any size."""
    numbers = random.Random(1)
    gzip_header = gzip.compress(b"", mtime=0)[:10]
    elf = b"\177ELF\2\1".ljust(18, b"\0") + struct.pack("<H20xQ10xHH2x", 62, 64, 64, 65535)
    picture_start = b"\x89PNG\r\n\x1a\n" + struct.pack(">I4s", 2, b"IDAT") + zlib.compress(b"")[:2] + bytes(4)
    return {
        "newlines": ("records", b"\n"),
        "100,000 columns": ("records", b",".join(b"%d" % numbers.randrange(999) for _ in range(100_000)) + b"\n"),
        "quotes that never close": ("records", b'"a,b\n'),
        "brackets that never close": ("records", b"12:00:00 " + b"[a " * 1000 + b"\n"),
        "INSERT without VALUES": ("records", b"INSERT x),(y),(z "),
        "digits without end": ("columns", b"1234567890"),
        "dotted numbers": ("columns", b"1."),
        "escaped quotes": ("markup", b'{"a":"' + b'\\"x\\":' * 200_000),
        "a new key on each line": ("markup", b"".join(b'{"key%d":1}\n' % key for key in range(1_200_000))),
        "endless nesting": ("markup", b'[{"a":'),
        "tags that never close": ("markup", b"</a><b c='d' " + b"e=" * 1000),
        "one line": ("lines", b"word "),
        "names without reads": ("sequences", b"@a\n>b\n+\n"),
        "alternating digits and words": ("numeric", b"1" * 64 + b"a" * 64),
        "short periods": ("repeats", b"".join(numbers.randbytes(33) * 3 for _ in range(99))),
        "tar headers that claim the rest": ("tar", tar_header(8**10)),
        "gzip headers with endless names": ("deflate", b"\x1f\x8b\x08\x18"),
        "a stream that every header joins": ("deflate", stored_block(b"x" * 1000 + gzip_header)),
        "streams that expand a thousandfold": ("deflate", gzip.compress(bytes(10**6), mtime=0)),
        "pictures in each other's chunks": ("deflate", picture_start + struct.pack(">I4s", 30, b"IDAT")),
        "ELF headers": ("code", elf),
        "sound headers": ("samples", b"RIFF\0\0\0\0WAVE" + b"none\0\0\0\0" * 3),
        "floats that all differ": ("floats", b"".join(struct.pack("<f", numbers.random()) for _ in range(10**6))),
        "records of changing width": ("planes", b"".join(bytes(range(width)) * 900 for width in range(8, 99))),
    }


def growth(bench: Bench) -> Iterator[Table]:
    def seconds(word: str, pattern: bytes, size: int) -> float:
        return bench.trip(bench.kbzip(f"--split={word}"), bench.make(pattern, size)).compress.seconds

    rows: list[list[Cell]] = []
    for name, (forced, pattern) in worst_inputs().items():
        for word in ("auto", forced):
            small, large = (seconds(word, pattern, size) for size in SIZES)
            rows.append([name, word, small, large, large / small])
    header = ["input", "--split", *(f"{size // 10**6} MB" for size in SIZES), "growth"]
    yield Table("growth", "Seconds to compress. Linear time grows fourfold, and quadratic sixteenfold", header, rows)

"""Our library in libbz2's place, under Python's bz2 module. Run as a program, it times whichever library is loaded."""

import bz2
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from .bench import Bench
from .peers import with_means
from .results import Table

HEAD = 20_000_000
MESSAGE = 1000
MESSAGES = 2000


def seconds_both_ways(pieces: list[bytes]) -> list[float]:
    start = time.process_time()
    packed = [bz2.compress(piece) for piece in pieces]
    middle = time.process_time()
    restored = [bz2.decompress(piece) for piece in packed]
    end = time.process_time()
    if restored != pieces:
        raise RuntimeError("the library did not restore its input")
    return [middle - start, end - middle]


def libbz2(bench: Bench) -> Iterator[Table]:
    def seconds(path: Path, library: str) -> list[float]:
        words: list[str | Path] = [sys.executable, "-B", "-m", __name__, path]
        return list(map(float, subprocess.check_output(words, env={**os.environ, "LD_LIBRARY_PATH": library}).split()))

    figures = {path.name: [theirs / ours
                           for theirs, ours in zip(seconds(path, ""), seconds(path, f"{bench.build}/libbz2"))]
               for path in bench.files()}
    header = ["file", "compress", "decompress", "compress 1 kB", "decompress 1 kB"]
    yield Table("libbz2", "Speed over libbz2's on one thread, on up to 20 MB of each file", header, with_means(figures))


if __name__ == "__main__":
    with open(sys.argv[1], "rb") as file:
        data = file.read(HEAD)
    starts = range(0, len(data), max(MESSAGE, len(data) // MESSAGES))
    print(*seconds_both_ways([data]), *seconds_both_ways([data[at:at + MESSAGE] for at in starts]))

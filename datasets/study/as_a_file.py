"""Reading and writing through the Python package, and seeking."""

import bz2
import importlib
import random
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .bench import Bench
from .results import Cell, Table

MB = 10**6
READS = 1000
DAMAGED = 2


def load_package(bench: Bench) -> Any:
    sys.path.insert(0, str(bench.build / "python"))
    return importlib.import_module("kbzip")


def seconds_of(work: Callable[..., object], *arguments: object, **options: object) -> float:
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def write_file(module: Any, path: Path, data: bytes, **options: str) -> None:
    with module.open(path, "wb", **options) as file:
        for at in range(0, len(data), 65536):
            file.write(data[at:at + 65536])


def read_file(module: Any, path: Path) -> None:
    with module.open(path) as file:
        while file.read(65536):
            pass


def python(bench: Bench) -> Iterator[Table]:
    kbzip, path = load_package(bench), bench.scratch / "a.bz2"
    rows: list[list[Cell]] = []
    for source in bench.named("linux100.tar", "mixed-concat.txt", "packages.tar"):
        data = source.read_bytes()[:50 * MB]
        ours = min(seconds_of(write_file, kbzip, path, data, format="bz2") for _ in range(bench.repeats))
        writing = seconds_of(write_file, bz2, path, data) / ours
        ours = min(seconds_of(read_file, kbzip, path) for _ in range(bench.repeats))
        rows.append([source.name, writing, seconds_of(read_file, bz2, path) / ours])
    caption = "Speed of kbzip.open over bz2.open, on a .bz2 of up to 50 MB in pieces of 64 KiB"
    yield Table("python", caption, ["file", "write", "read"], rows)


def seeking(bench: Bench) -> Iterator[Table]:
    kbzip, source = load_package(bench), bench.make_mixed(1000 * MB)
    nowhere = Path("/dev/null")

    def read_at_random(path: Path) -> None:
        with kbzip.open(path, threads=1) as file:
            for offset in random.Random(1).sample(range(1000 * MB), READS):
                file.seek(offset)
                file.read(4096)

    rows: list[list[Cell]] = []
    for suffix in ("kbz", "bz2"):
        archive = bench.scratch / f"a.{suffix}"
        bench.run(bench.kbzip(f"--format={suffix}"), source, archive)
        if suffix == "bz2":
            kbzip.make_index(archive)
        whole = bench.run(bench.kbzip("-dn1"), archive, nowhere).seconds
        one = seconds_of(read_at_random, archive) / READS
        rows.append([f"4 KiB at random in 1 GB of .{suffix}, on one thread", 1000 * one, 100 * one / whole])
    archive = bench.scratch / "a.kbz"

    def best_seconds(flag: str, statuses: tuple[int, ...] = (0,)) -> float:
        return min(bench.run(bench.kbzip(flag), archive, nowhere, statuses).seconds for _ in range(bench.repeats))

    # linux100.tar may end within a member, which --members reports once it has listed the rest.
    for name, statuses in (("linux100.tar", (0, DAMAGED)), ("packages.tar", (0,))):
        bench.run(bench.kbzip(), bench.corpus / name, archive)
        whole, listing = best_seconds("-d"), best_seconds("--members", statuses)
        rows.append([f"--members on {name}", 1000 * listing, 100 * listing / whole])
    yield Table("seeking", "The cost of reading a part", ["what", "ms", "% of a full decode"], rows)

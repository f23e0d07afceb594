"""What clustering and splits do to sizes."""

from collections.abc import Iterator
from pathlib import Path

from .bench import Bench
from .kinds import KINDS
from .results import Cell, Table

MIXED = ["mixed-concat.txt", "mixed-shuffled.txt"]
SWEPT = [*MIXED, "packages.tar", "linux100.tar"]

NOTABLE_SHARE = 0.001


def paper_sizes(bench: Bench, experiment: str, path: Path) -> dict[str, int]:
    return {row["method"]: int(row["bytes"]) for row in bench.rows_from("paper_sizes", experiment, path)}


def by_method(columns: list[dict[str, int]]) -> list[list[Cell]]:
    return [[method, *(column[method] for column in columns)] for method in columns[0]]


def mixed_text(bench: Bench) -> Iterator[Table]:
    paths = bench.named(*MIXED)
    columns = [paper_sizes(bench, "clustering", path) for path in paths]
    for path, column in zip(paths, columns):
        column["kbzip"] = bench.size(bench.kbzip(), path)
        column["kbzip --codec ac"] = bench.size(bench.kbzip("--codec=ac"), path)
    caption = "Bytes with the paper's compressor, and with kbzip"
    yield Table("clustering", caption, ["method", *(path.name for path in paths)], by_method(columns), "bars", "bytes")


def byte_swap(bench: Bench) -> Iterator[Table]:
    paths = bench.named(*MIXED, "geoid.gtx")
    rows = by_method([paper_sizes(bench, "swap", path) for path in paths])
    header = ["method", *(path.name for path in paths)]
    yield Table("swap", "The byte swap: bytes with the paper's compressor", header, rows, "bars", "bytes")


def sweeps(bench: Bench) -> Iterator[Table]:
    paths = bench.named(*SWEPT)

    def sizes(flags: str) -> list[int]:
        return [bench.size(bench.kbzip("--split=none", *flags.split()), path) for path in paths]

    plain = sizes("--cluster=none")
    settings = {
        "chunk": [f"--cluster=matrix --clusters=6 --chunk={size}" for size in ("4K", "16K", "64K", "256K", "1M")],
        "clusters": [f"--cluster=matrix --clusters={count}" for count in (2, 4, 8, 16, 32)],
        "divergence": [
            f"--cluster={method} --divergence={kind}"
            for method in ("matrix", "adaptive", "auto")
            for kind in ("kl", "jeffreys")
        ],
    }
    for swept, runs in settings.items():
        rows: list[list[Cell]] = []
        for flags in runs:
            label = " ".join(flag.split("=")[1] for flag in flags.split()[0 if swept == "divergence" else -1:])
            rows.append([label, *(100 * (size / base - 1) for size, base in zip(sizes(flags), plain))])
        caption = f"Sweep of --{swept} without splits: growth in % over --cluster none"
        yield Table(f"sweep-{swept}", caption, [swept, *(path.name for path in paths)], rows, "lines", "%")


def split_gains(bench: Bench) -> Iterator[Table]:
    words = ("tar", "deflate", "repeats", "records", "columns", "markup", "lines", "sequences", "samples", "floats",
             "planes", "code", "jpeg", "sqlite", "gettext", "indexes")
    without = {name: f"--split=no-{name}" for name in words}
    without["clustering"] = "--cluster=none"
    sizes = {path: bench.size(bench.kbzip(), path) for path in [*bench.files(), *bench.files_of("kinds", KINDS)]}
    rows: list[list[Cell]] = []
    for name, flag in without.items():
        for path, size in sizes.items():
            size_without = bench.size(bench.kbzip(flag), path)
            if abs(size_without - size) >= NOTABLE_SHARE * size:
                rows.append([name, path.name, size, size_without, 100 * (1 - size / size_without)])
    header = ["step", "file", "bytes with it", "bytes without it", "saving, %"]
    yield Table("splits", f"What each step saves, where that is {NOTABLE_SHARE:.1%} or more either way", header, rows)

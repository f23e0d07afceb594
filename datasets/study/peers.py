"""Size and speed beside other compressors."""

from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from .bench import Bench, Trip
from .results import Cell, Table

COLUMNS = ("size", "compress", "decompress")


def ratios(ours: Trip, peer: Trip) -> list[float]:
    """Our size as a share of theirs, and our speeds as multiples of theirs."""
    return [
        ours.size / peer.size,
        peer.compress.seconds / ours.compress.seconds,
        peer.decompress.seconds / ours.decompress.seconds,
    ]


def with_means(figures: dict[str, list[float]]) -> list[list[Cell]]:
    means = [geometric_mean(column) for column in zip(*figures.values())]
    return [[name, *row] for name, row in [*figures.items(), ("geometric mean", means)]]


def versus_lbzip2(bench: Bench, path: Path) -> list[float]:
    peer, kbz, bz2 = bench.race([bench.lbzip2(), bench.kbzip(), bench.kbzip("--format=bz2")], path)
    return ratios(kbz, peer) + ratios(bz2, peer)


LBZIP2_HEADER = [f"{suffix} {column}" for suffix in (".kbz", ".bz2") for column in COLUMNS]


def against_lbzip2(bench: Bench) -> Iterator[Table]:
    rows = with_means({path.name: versus_lbzip2(bench, path) for path in bench.files()})
    yield Table("bzip2", f"Against lbzip2 -9 on {bench.threads} threads", ["file", *LBZIP2_HEADER], rows)


def strong_codecs(bench: Bench) -> Iterator[Table]:
    figures = {}
    for path in bench.files():
        peer, ac = bench.race([["bzip3", f"-j{bench.threads}"], bench.kbzip("--codec=ac")], path)
        xz = bench.size(["xz", "-9", f"-T{bench.threads}"], path)
        auto = bench.trip(bench.kbzip("--codec=auto"), path)
        figures[path.name] = [*ratios(ac, peer), ac.size / xz, auto.size / min(peer.size, xz), ratios(auto, peer)[1]]
    header = ["file", *(f"ac {column}" for column in COLUMNS), "ac size / xz", "auto size / better", "auto compress"]
    caption = f"Against bzip3, and xz -9 where named, on {bench.threads} threads"
    yield Table("strong", caption, header, with_means(figures))


def against_plzip(bench: Bench) -> Iterator[Table]:
    rivals = [bench.kbzip("--format=lz"), ["plzip", f"-n{bench.threads}"]]
    rows = with_means({path.name: ratios(*bench.race(rivals, path)) for path in bench.files()})
    yield Table("lzip", f"--format lz against plzip, at level 6 on {bench.threads} threads", ["file", *COLUMNS], rows)

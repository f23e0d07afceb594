"""kbzip's modes beside its peers, on files that share nothing."""

from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from .bench import Bench, Words
from .kinds import KINDS
from .peers import ratios, with_means
from .results import Cell, Table

# zpaq takes several seconds a megabyte.
EXTREME_HEAD = 2_000_000


def peers(bench: Bench) -> dict[str, Words]:
    return {"zstd": ["zstd", f"-qT{bench.threads}"], "xz": ["xz", f"-T{bench.threads}"]}


def default_beside_peers(bench: Bench, paths: list[Path], name: str) -> Table:
    figures = {}
    for path in paths:
        base, ours = bench.race([bench.lbzip2(), bench.kbzip()], path)
        size, *speeds = ratios(ours, base)
        figures[path.name] = [size, *(bench.size(words, path) / base.size for words in peers(bench).values()), *speeds]
    header = ["file", "kbzip size", *(f"{peer} size" for peer in peers(bench)), "compress", "decompress"]
    return Table(name, f"Against lbzip2 -9 on {bench.threads} threads", header, with_means(figures))


def kinds(bench: Bench) -> Iterator[Table]:
    yield default_beside_peers(bench, bench.files_of("kinds", KINDS), "kinds")


def modes(bench: Bench) -> Iterator[Table]:
    flags = ("-1", "", "--codec ac -1", "--codec ac", "--codec auto", "-e")
    rivals = {f"kbzip {words}".strip(): bench.kbzip(*words.split()) for words in flags}
    rivals |= {"kbzip2": bench.kbzip("--format=bz2"), "lbzip2": bench.lbzip2(), **peers(bench)}
    rivals["bzip3"] = ["bzip3", f"-j{bench.threads}"]
    packed, rows = bench.scratch / "packed", []

    def speed_and_size(words: Words, path: Path) -> tuple[float, int]:
        return path.stat().st_size / bench.run([*words, "-c"], path, packed).seconds / 10**6, packed.stat().st_size

    paths = bench.files_of("kinds", KINDS)
    means = {name: [geometric_mean(column) for column in zip(*(speed_and_size(words, path) for path in paths))]
             for name, words in rivals.items()}
    for name, (speed, size) in means.items():
        row: list[Cell] = [name, speed, 100 * size / means["lbzip2"][1]]
        rows.append(row)
    caption = f"Geometric means over {len(paths)} kinds of file, on {bench.threads} threads"
    yield Table("modes", caption, ["mode", "compression speed, MB/s", "size, % of lbzip2's"], rows, "points")


def extreme(bench: Bench) -> Iterator[Table]:
    def archived_size(archive: Path, words: Words, source: Path) -> int:
        archive.unlink(missing_ok=True)
        bench.run(words, source, bench.scratch / "log")
        return archive.stat().st_size

    figures, zpaq, ppmd = {}, bench.scratch / "a.zpaq", bench.scratch / "a.7z"
    for path in bench.files_of("kinds", KINDS):
        head = bench.make(path.read_bytes()[:EXTREME_HEAD], min(EXTREME_HEAD, path.stat().st_size))
        sizes = [bench.size(bench.kbzip("-e"), head),
                 archived_size(zpaq, ["sh", "-c", 'zpaq add "$0" "$1" -m5 2>&1', zpaq, head], head),
                 archived_size(ppmd, ["7z", "a", "-m0=PPMd:o=16:mem=256m", ppmd, head], head),
                 bench.size(["xz", "-9", "-T1"], head)]
        base = bench.size(bench.lbzip2(), head)
        figures[path.name] = [size / base for size in sizes]
    header = ["file", "kbzip -e", "zpaq -m5", "PPMd o16", "xz -9"]
    yield Table("extreme", "Size against lbzip2 -9, on the first 2 MB of each file", header, with_means(figures))

"""Running and timing programs."""

import csv
import filecmp
import os
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .corpus import Recipes, build, files_in
from .results import Cell, Table

Words = Sequence[str | Path]
NOTHING = Path(os.devnull)


@dataclass
class Cost:
    seconds: float
    peak_mb: int

    @staticmethod
    def best(costs: "list[Cost]") -> "Cost":
        """The least time, and the highest peak."""
        return Cost(min(cost.seconds for cost in costs), max(cost.peak_mb for cost in costs))


@dataclass
class Trip:
    size: int
    compress: Cost
    decompress: Cost

    @staticmethod
    def best(trips: "Sequence[Trip]") -> "Trip":
        return Trip(trips[0].size, Cost.best([trip.compress for trip in trips]),
                    Cost.best([trip.decompress for trip in trips]))


class Bench:
    def __init__(self, build: Path, corpus: Path, repeats: int, only: Path | None = None) -> None:
        """`only` is a file or a folder that stands in for every input."""
        self.only = only.resolve() if only else None
        self.build = build.resolve()
        self.corpus = corpus.resolve()
        self.repeats = repeats
        self.runs: list[list[Cell]] = []
        self.threads = len(os.sched_getaffinity(0))
        # In memory where there is room, so that a disk is not what gets timed.
        roomy = os.path.isdir("/dev/shm") and shutil.disk_usage("/dev/shm").free > 4 * 10**9
        self.scratch = Path(tempfile.mkdtemp(dir="/dev/shm" if roomy else None))

    def __enter__(self) -> "Bench":
        return self

    def __exit__(self, *error: object) -> None:
        shutil.rmtree(self.scratch)

    @cached_property
    def own_files(self) -> list[Path]:
        """For `only`. A folder becomes a tar."""
        if not self.only or not self.only.is_dir():
            return [self.only] if self.only else []
        tar = self.scratch / "own" / f"{self.only.name}.tar"
        tar.parent.mkdir()
        subprocess.run(["tar", "--sort=name", "-cf", tar, "-C", self.only, "."], check=True)
        return [tar]

    def files(self) -> list[Path]:
        return self.own_files or files_in(self.corpus)

    def named(self, *names: str) -> list[Path]:
        """Those files of the corpus."""
        return self.own_files or [self.corpus / name for name in names]

    def files_of(self, name: str, recipes: Recipes) -> list[Path]:
        """Another set of files, which is kept beside the corpus."""
        if self.own_files:
            return self.own_files
        build(self.corpus.parent / name, recipes=recipes)
        return [self.corpus.parent / name / file for file in recipes]

    def kbzip(self, *flags: str) -> Words:
        return [self.build / "kbzip", f"-n{self.threads}", *flags]

    def lbzip2(self) -> Words:
        return ["lbzip2", "-9", f"-n{self.threads}"]

    def rows_from(self, program: str, *arguments: str | Path) -> list[dict[str, str]]:
        """Runs one of datasets/programs."""
        text = subprocess.check_output([self.build / "datasets" / program, *arguments], text=True)
        return list(csv.DictReader(text.splitlines()))

    def size(self, words: Words, source: Path) -> int:
        self.run([*words, "-c"], source, self.scratch / "packed")
        return (self.scratch / "packed").stat().st_size

    def run(self, words: Words, source: Path, target: Path, statuses: Sequence[int] = (0,)) -> Cost:
        # A child of this process would count our memory as its own.
        report = self.scratch / "peak"
        with source.open("rb") as reader, target.open("wb") as writer:
            start = time.perf_counter()
            result = subprocess.run(["time", "-qf%M", "-o", report, *words], stdin=reader, stdout=writer)
            if result.returncode not in statuses:
                result.check_returncode()
            cost = Cost(time.perf_counter() - start, round(int(report.read_text()) * 1024 / 10**6))
            sizes = [os.fstat(file.fileno()).st_size for file in (reader, writer)]
        self.runs.append([shlex.join(map(str, words)), source.name, *sizes, cost.seconds, cost.peak_mb])
        return cost

    def take_runs(self, name: str) -> Table:
        """Every command since the last call, from which a study's ratios come."""
        header = ["command", "standard input", "bytes in", "bytes out", "seconds", "peak MB"]
        runs, self.runs = self.runs, []
        return Table(f"{name}-runs", "", header, runs)

    def trip(self, words: Words, source: Path) -> Trip:
        packed, restored = self.scratch / "packed", self.scratch / "restored"
        compress = self.run([*words, "-c"], source, packed)
        decompress = self.run([*words, "-dc"], packed, restored)
        filecmp.clear_cache()
        if not filecmp.cmp(source, restored, shallow=False):
            raise RuntimeError(f"{words} did not restore {source}")
        return Trip(packed.stat().st_size, compress, decompress)

    def race(self, rivals: Sequence[Words], source: Path) -> list[Trip]:
        """The best time and the highest peak of each rival. They take turns, so that drift reaches all alike."""
        rounds = [[self.trip(words, source) for words in rivals] for _ in range(self.repeats)]
        return [Trip.best(trips) for trips in zip(*rounds)]

    def make(self, data: bytes, size: int) -> Path:
        """An input of `data`, repeated or cut to `size`. It replaces the one before."""
        path = self.scratch / "made"
        data *= max(1, 10**6 // len(data))
        with path.open("wb") as file:
            for at in range(0, size, len(data)):
                file.write(data[: size - at])
        return path

    def make_mixed(self, size: int) -> Path:
        return self.make(b"".join(path.read_bytes() for path in self.files()), size)

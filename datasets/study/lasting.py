"""What parity and --rsyncable cost and give."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .bench import NOTHING, Bench
from .results import Cell, Table

ARCHIVED = ("linux100.tar", "packages.tar")


def parity(bench: Bench) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for path in bench.named(*ARCHIVED):
        plain, protected = bench.race([bench.kbzip(), bench.kbzip("--parity")], path)
        archive = bench.scratch / "a.kbz"
        bench.run(bench.kbzip(), path, archive)
        par2 = bench.run(["par2", "create", "-qq", "-r5", f"-t{bench.threads}", archive], NOTHING, NOTHING)
        files = list(bench.scratch.glob("*.par2"))
        rows.append([path.name, 100 * (protected.size / plain.size - 1),
                     100 * (protected.compress.seconds / plain.compress.seconds - 1),
                     100 * sum(file.stat().st_size for file in files) / plain.size,
                     100 * par2.seconds / plain.compress.seconds])
        for file in files:
            file.unlink()
    header = ["file", "kbzip size, %", "kbzip time, %", "par2 size, %", "par2 time, %"]
    yield Table("parity", "What 5% of parity adds to compressing", header, rows)


def share_sent(old: Path, new: Path) -> float:
    words: list[str | Path] = ["rsync", "--no-whole-file", "--ignore-times", "--stats", "--no-human-readable", new, old]
    statistics = subprocess.check_output(words, text=True)
    return int(re.findall(r"Literal data: (\d+)", statistics)[0]) / new.stat().st_size


def rsyncable(bench: Bench) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    edited, old, new = (bench.scratch / name for name in ("edited", "old", "new"))
    for path in bench.named(*ARCHIVED):
        data = path.read_bytes()
        edited.write_bytes(data[:len(data) // 3] + b"an insertion\n" * 1000 + data[len(data) // 3:])
        for suffix in "kbz", "bz2":
            flags = [f"--format={suffix}", "--rsyncable"]
            bench.run(bench.kbzip(*flags), path, old)
            bench.run(bench.kbzip(*flags), edited, new)
            cost = old.stat().st_size / bench.size(bench.kbzip(flags[0]), path) - 1
            rows.append([f"{path.name}.{suffix}", 100 * cost, 100 * share_sent(old, new)])
    header = ["file", "growth, %", "sent by rsync, %"]
    yield Table("rsyncable", "With --rsyncable, after an insertion of 13 kB", header, rows)

"""Hard inputs, memory, and scaling over sizes, threads and ranks."""

import os
import random
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from .bench import Bench
from .peers import LBZIP2_HEADER, versus_lbzip2
from .results import Cell, Table

MB = 10**6


def fibonacci_word(size: int) -> bytes:
    before, word = b"a", b"ab"
    while len(word) < size:
        before, word = word, word + before
    return word


def hard_inputs(bench: Bench) -> Iterator[Table]:
    size = 50 * MB
    noise = random.Random(1).randbytes(size)
    patterns = {
        "random bytes": noise,
        "zeros": b"\0",
        "period 2": b"ab",
        "period 7": b"abcabcd",
        "period 1,000": noise[:1000],
        "period 100,000": noise[:100_000],
        "Fibonacci word": fibonacci_word(size),
    }
    rows: list[list[Cell]] = [[name, *versus_lbzip2(bench, bench.make(data, size))] for name, data in patterns.items()]
    yield Table("hard", "50 MB of each, against lbzip2 -9", ["input", *LBZIP2_HEADER], rows)


def stalled_peak(bench: Bench) -> int:
    """Expands 5 GB of zeros into a pipe that is not read for two seconds."""
    bomb = bench.scratch / "bomb"
    bench.run(bench.kbzip("--format=bz2", "-u"), bench.make(b"\0", 500 * MB), bomb)
    bomb.write_bytes(bomb.read_bytes() * 10)
    with subprocess.Popen(["sh", "-c", "sleep 2; cat"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as reader:
        assert reader.stdin
        return bench.run(bench.kbzip("-dc"), bomb, Path(f"/dev/fd/{reader.stdin.fileno()}")).peak_mb


def memory(bench: Bench) -> Iterator[Table]:
    source = bench.make_mixed(350 * MB)
    rows: list[list[Cell]] = []
    for mode in ("--format=bz2", "--format=bz2 -n64", "--codec=bzip2", "--memory=256M", "--long", "--codec=ac"):
        trip = bench.trip(bench.kbzip(*mode.split()), source)
        rows.append([mode, trip.compress.peak_mb, trip.decompress.peak_mb])
    rows.append([".bz2 of 5 GB of zeros into a stalled pipe", "", stalled_peak(bench)])
    header = ["flags", "compress", "decompress"]
    yield Table("memory", f"Peak resident MB on {bench.threads} threads, on 350 MB of the corpus", header, rows)


def scaling(bench: Bench) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    for path in bench.files():
        if path.stat().st_size < 50 * MB:
            continue
        results = bench.rows_from("schedule", path, str(bench.threads), "32")
        for format_ in range(0, len(results), 4):
            for here, many in zip(results[format_:format_ + 2], results[format_ + 2:format_ + 4]):
                work, chain, simulated = (float(many[key]) for key in ("work", "chain", "simulated"))
                rows.append([path.name, f".{many['format']} {many['direction']}", 1000 * work, 1000 * chain,
                             work / simulated, float(here["simulated"]) / float(here["real"])])
    header = ["file", "work", "ms in all", "longest chain, ms", "simulated speed-up on 32",
              f"simulated / real time on {bench.threads}"]
    yield Table("scaling", "The critical path", header, rows)


def ranks(bench: Bench) -> Iterator[Table]:
    source = bench.make_mixed(1000 * MB)
    launcher = ["mpirun", "--oversubscribe", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]

    def cpu_seconds() -> float:
        return os.times().children_user + os.times().children_system

    def wall_and_cpu(count: int, flag: str, path: Path) -> tuple[float, float]:
        start, used = time.perf_counter(), cpu_seconds()
        subprocess.run([*launcher, "-n", str(count), bench.build / "kbzip-mpi", "-kf", "-n1", flag, path], check=True)
        return time.perf_counter() - start, cpu_seconds() - used

    rows: list[list[Cell]] = []
    for name, flag, path in (("compress", "-z", source), ("decompress", "-d", source.with_suffix(".kbz"))):
        times = [wall_and_cpu(count, flag, path) for count in (1, 2) * bench.repeats]
        (one, _), (two, cpu) = min(times[::2]), min(times[1::2])
        rows.append([name, one, two, one / two, cpu / two, one * 2**26 / (1000 * MB)])
    header = ["work", "1 rank, s", "2 ranks, s", "speed-up", "busy cores", "s a window"]
    yield Table("mpi", "1 GB of the corpus, with one thread a rank", header, rows)

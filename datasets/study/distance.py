"""A copy that lies 19 GB from its source, within a small limit on memory."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .bench import NOTHING, Bench
from .results import Table

GB = 10**9
STREAM_SIZE = 20 * GB
COPY_SIZE = GB


def noise(size: int) -> str:
    """A command whose output starts the same each time."""
    return f"head -c {size} /dev/zero | openssl enc -aes-128-ctr -K {'0' * 32} -iv {'0' * 32}"


def distance(bench: Bench) -> Iterator[Table]:
    stream = f"{noise(STREAM_SIZE - COPY_SIZE)}; {noise(COPY_SIZE)}"
    # It needs twice the archive's size on a disk.
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder) / "a.kbz"
        with subprocess.Popen(stream, shell=True, stdout=subprocess.PIPE) as maker:
            assert maker.stdout
            pipe = Path(f"/dev/fd/{maker.stdout.fileno()}")
            packing = bench.run(bench.kbzip("--dedup", "--memory=256M"), pipe, archive)
        with subprocess.Popen(["bash", "-c", f"cmp - <({stream})"], stdin=subprocess.PIPE) as judge:
            assert judge.stdin
            words = [*bench.kbzip("-dc", "--memory=256M"), archive]
            restoring = bench.run(words, NOTHING, Path(f"/dev/fd/{judge.stdin.fileno()}"))
        if judge.returncode != 0:
            raise RuntimeError("the stream did not come back")
        header = ["bytes", "packed bytes", "peak MB to pack", "peak MB to restore"]
        yield Table("distance", "Noise whose last gigabyte repeats its first, with --dedup --memory=256M", header,
                    [[STREAM_SIZE, archive.stat().st_size, packing.peak_mb, restoring.peak_mb]])

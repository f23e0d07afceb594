"""Times of the sorters and the other kernels."""

import json
import subprocess
from collections.abc import Iterator

from .bench import Bench
from .results import Cell, Table


def sorters(bench: Bench) -> Iterator[Table]:
    counted = bench.rows_from("sorting_times")
    rows: list[list[Cell]] = [[int(row["items"]), 1000 * float(row["seconds"])] for row in counted]
    yield Table("counting-sort", "Counting sort of bytes, with the permutation", ["items", "ms"], rows, "lines", "ms")

    times: dict[str, dict[str, float]] = {}
    (path,) = bench.named("mixed-shuffled.txt")
    for row in bench.rows_from("sorting_times", path):
        times.setdefault(row["sorter"], {})[f"{int(row['bytes']):,} bytes"] = float(row["seconds"])
    rows = [[sorter, *by_size.values()] for sorter, by_size in times.items()]
    caption = f"Seconds for one BWT of the start of {path.name}"
    yield Table("sorters", caption, ["sorter", *times["presort"]], rows, "bars", "seconds")


def kernels(bench: Bench) -> Iterator[Table]:
    words = [bench.build / "datasets" / "kernel_benchmarks", *bench.files()]
    speeds: dict[str, dict[str, int]] = {}
    for case in json.loads(subprocess.check_output([*words, "--benchmark_format=json"]))["benchmarks"]:
        kernel, _, tier = case["name"].partition("/")
        speeds.setdefault(kernel, {})[tier or "scalar"] = round(case["bytes_per_second"] / 10**6)
    tiers = list(speeds["sort"])
    rows: list[list[Cell]] = [[name, *(by_tier.get(tier, "") for tier in tiers)] for name, by_tier in speeds.items()]
    yield Table("kernels", "MB of original data a second, on one core and 900 kB blocks", ["kernel", *tiers], rows)

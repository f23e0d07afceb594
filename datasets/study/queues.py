"""The lock-free runner against locked queues, OpenMP and oneTBB."""

from collections.abc import Iterator
from statistics import median

from .bench import Bench
from .results import Cell, Table


def schemes(bench: Bench) -> Iterator[Table]:
    from scipy.stats import wilcoxon

    # With fewer pairs, no result could pass a strict threshold.
    repeats = max(bench.repeats, 11)
    times: dict[str, dict[str, list[float]]] = {}
    for row in bench.rows_from("queue_times", *bench.named("mixed-concat.txt"), str(repeats)):
        case = times.setdefault(f"{row['work']}, {row['threads']} threads", {})
        case.setdefault(row["scheme"], []).append(1000 * float(row["seconds"]))
    ours, *others = next(iter(times.values()))

    rows: list[list[Cell]] = [[case, *(median(ms) for ms in runs.values())] for case, runs in times.items()]
    yield Table("queues", f"Median milliseconds of {repeats} runs", ["work", ours, *others], rows, "bars", "ms")
    rows = [[case, *(wilcoxon(runs[ours], runs[other]).pvalue for other in others)] for case, runs in times.items()]
    caption = f"Two-sided p of Wilcoxon's signed-rank test against {ours}"
    yield Table("queues-wilcoxon", caption, ["work", *others], rows)

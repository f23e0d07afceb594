"""The command line of datasets/run."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from . import (as_a_file, by_kind, clustering, corpus, distance, folders, growth, large, lasting, limits, nights, peers,
               queues, sorting, stand_in)
from .bench import Bench
from .results import Table, save, save_csv

Study = Callable[[Bench], Iterator[Table]]
STUDIES: dict[str, dict[str, Study]] = {
    "experiments": {
        "clustering": clustering.mixed_text,
        "swap": clustering.byte_swap,
        "sweeps": clustering.sweeps,
        "sorting": sorting.sorters,
        "queues": queues.schemes,
    },
    "benchmarks": {
        "folders": folders.folders,
        "unseen": folders.unseen,
        "large": large.large,
        "nights": nights.nights,
        "kinds": by_kind.kinds,
        "modes": by_kind.modes,
        "extreme": by_kind.extreme,
        "bzip2": peers.against_lbzip2,
        "strong": peers.strong_codecs,
        "lzip": peers.against_plzip,
        "libbz2": stand_in.libbz2,
        "parity": lasting.parity,
        "rsyncable": lasting.rsyncable,
        "splits": clustering.split_gains,
        "kernels": sorting.kernels,
        "hard": limits.hard_inputs,
        "growth": growth.growth,
        "memory": limits.memory,
        "distance": distance.distance,
        "scaling": limits.scaling,
        "python": as_a_file.python,
        "seeking": as_a_file.seeking,
        "mpi": limits.ranks,
    },
}
# These make their own inputs, so --only has no meaning for them.
SELF_MADE = {"unseen", "large", "hard", "growth", "memory", "distance", "scaling", "seeking", "mpi"}


def names_for(arguments: argparse.Namespace) -> list[str]:
    """The studies that can run on the input."""
    only: Path | None = arguments.only
    unfit = set() if not only else SELF_MADE if only.is_dir() else SELF_MADE | {"folders", "nights"}
    return [name for name in STUDIES[arguments.command] if name not in unfit]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="datasets/run", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    places = argparse.ArgumentParser(add_help=False)
    places.add_argument("--build", type=Path, metavar="DIR", default=Path(__file__).parents[2] / "build",
                        help="measure the programs in this folder as they are (build/, which is built first)")
    places.add_argument("--corpus", type=Path, help="where the corpus is kept (build/corpus)")
    maker = commands.add_parser("corpus", parents=[places], help="build the corpus from Debian's packages")
    maker.add_argument("--silesia", type=Path, help="a folder of Silesia's files, plain or zipped, to make one tar of")
    maker.add_argument("--add", type=Path, help="a folder of your own files, each of which joins the corpus")
    for command, studies in STUDIES.items():
        runner = commands.add_parser(command, parents=[places], help=", ".join(studies))
        runner.add_argument("names", nargs="*", metavar="NAME", help=f"some of {', '.join(studies)} (all)")
        runner.add_argument("--only", type=Path, metavar="PATH",
                            help="run on this file or folder, and download nothing")
        runner.add_argument("--out", type=Path, help="where tables and plots go (build/results)")
        runner.add_argument("--repeats", type=int, default=3, help="runs of each timed command (3)")
    arguments = parser.parse_args()
    arguments.corpus = arguments.corpus or arguments.build / "corpus"
    if arguments.command in STUDIES:
        if unknown := set(arguments.names) - set(STUDIES[arguments.command]):
            parser.error(f"no such name among the {arguments.command}: {', '.join(sorted(unknown))}")
        only = arguments.only
        if only and not (only.is_dir() or (only.is_file() and only.stat().st_size > 0)):
            parser.error(f"{ascii(str(only))} is neither a folder nor a file that holds something")
        if unfit := set(arguments.names) - set(names_for(arguments)):
            parser.error(f"these cannot run on that input: {', '.join(sorted(unfit))}")
        if not (arguments.build / "kbzip").is_file():
            parser.error(f"{ascii(str(arguments.build))} has no kbzip")
        if arguments.repeats < 1:
            parser.error("--repeats must be at least 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    if arguments.command == "corpus":
        corpus.build(arguments.corpus, arguments.silesia, arguments.add)
        return
    names = arguments.names or names_for(arguments)
    if not arguments.only and set(names) - {"folders", "unseen", "large", "nights", "distance"}:
        corpus.build(arguments.corpus)
    studies = STUDIES[arguments.command]
    results = arguments.out or arguments.build / "results"
    with Bench(arguments.build, arguments.corpus, arguments.repeats, arguments.only) as bench:
        for name in names:
            for table in studies[name](bench):
                print(save(table, results), flush=True)
            if bench.runs:
                save_csv(bench.take_runs(name), results)


if __name__ == "__main__":
    try:
        main()
    except (OSError, RuntimeError, subprocess.CalledProcessError) as error:
        sys.exit(f"datasets/run: {error}")

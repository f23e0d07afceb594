"""Whole folders: their recipes, and kbztar beside other archivers."""

import compileall
import os
import py_compile
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .bench import Bench, Cost, Trip, Words
from .corpus import Packages
from .peers import ratios
from .results import Cell, Table


@dataclass
class Source:
    packages: str
    patterns: str = ""  # Of the files to take. Without any, the packages are laid over each other whole.


DOCUMENTS = "*.pdf *.epub *.od? *.ot? *.docx *.xlsx *.pptx"
FOLDERS = {
    "system": [Source("apt bash coreutils diffutils dpkg e2fsprogs findutils gpgv grep gzip libapt-pkg6.0 libc-bin "
                      "libc6 libdb5.3 libgnutls30 libssl3 libstdc++6 libsystemd0 login ncurses-base passwd perl-base "
                      "sed tar tzdata util-linux")],
    "environment": [Source("python3-numpy python3-pandas python3-pandas-lib python3-matplotlib python-matplotlib-data "
                           "python3-lxml python3-pil")],
    "releases": [Source(" ".join(f"three@0.{number}.0" for number in range(160, 165)))],
    "photos": [Source("mate-backgrounds", "*.jpg")],
    "office": [Source("libreoffice-common debian-policy developers-reference debmake-doc gnuplot-doc asymptote-doc "
                      "r-cran-readxl r-cran-openxlsx r-cran-officer", DOCUMENTS),
               Source("texlive-latex-recommended-doc", "latex/[a-k]*/**/*.pdf")],
    "game": [Source("pingus-data frozen-bubble-data teeworlds-data")],
}
# Chosen by their packages' descriptions, and kept out of all tuning. Whoever tunes on one must replace it.
UNSEEN = {
    "database server": [Source("postgresql-15 postgresql-client-15")],
    "web applications": [Source("dokuwiki phpmyadmin")],
    "library versions": [Source("rxjs@7.5.7 rxjs@7.6.0 rxjs@7.8.1 immutable@4.1.0 immutable@4.3.0")],
    "wallpapers": [Source("lomiri-wallpapers-16.04 lomiri-wallpapers-20.04")],
    "manuals": [Source("r-doc-pdf octave-doc")],
    "puzzle game": [Source("neverball-data")],
}


def fill(folder: Path, sources: list[Source], packages: Packages) -> None:
    folder.mkdir()
    for source in sources:
        for name in source.packages.split():
            tree = packages[name]
            if not source.patterns:
                shutil.copytree(tree, folder / name if "@" in name else folder, symlinks=True, dirs_exist_ok=True)
            for path in (path for pattern in source.patterns.split() for path in tree.rglob(pattern)):
                if path.is_file() and not path.is_symlink():
                    copy = folder / name / path.relative_to(tree)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy2(path, copy)
    # An installed Python package has these.
    for modules in folder.glob("usr/lib/python3/dist-packages"):
        compileall.compile_dir(modules, quiet=2, stripdir=str(folder),
                               invalidation_mode=py_compile.PycInvalidationMode.CHECKED_HASH)


def folders_of(home: Path, recipes: dict[str, list[Source]]) -> list[Path]:
    """Makes what is missing. A folder takes its name only when it is whole."""
    home.mkdir(parents=True, exist_ok=True)
    for name, sources in recipes.items():
        if not (home / name).exists():
            with tempfile.TemporaryDirectory(dir=home) as scratch:
                fill(Path(scratch) / "whole", sources, Packages(Path(scratch)))
                (Path(scratch) / "whole").rename(home / name)
    return [home / name for name in recipes]


@dataclass
class Archiver:
    create: Words  # The archive's name follows both.
    extract: Words
    is_slow: bool = False  # It then runs only once.


def archivers(bench: Bench) -> dict[str, Archiver]:
    def tar(*words: str | Path, is_slow: bool = False) -> Archiver:
        return Archiver([*words, "-cf"], [*words, "-xf"], is_slow)

    threads = bench.threads
    kbztar: Words = [bench.build / "kbztar", f"--threads={threads}", "--no-sync"]
    return {
        "lbzip2": tar("tar", "--sort=name", "-I", f"lbzip2 -n{threads}"),
        "kbztar": tar(*kbztar),
        "zstd --long": tar("tar", "--sort=name", "-I", f"zstd --long -qT{threads}"),
        "7-Zip": Archiver(["7z", "a", "-snl", f"-mmt{threads}"], ["7z", "x", "-bse0", f"-mmt{threads}"], is_slow=True),
        "xz": tar("tar", "--sort=name", "-I", f"xz -T{threads}", is_slow=True),
        "kbztar --codec=ac --long": tar(*kbztar, "--codec=ac", "--long", is_slow=True),
    }


def round_trip(bench: Bench, archiver: Archiver, folder: Path) -> Trip:
    archive, tree, nothing = bench.scratch / "archive.data", bench.scratch / "tree", Path(os.devnull)
    tree.mkdir()
    create = bench.run(["env", "-C", folder, *archiver.create, archive, "."], nothing, nothing)
    # 7-Zip complains of links that lead out of the folder, so the files are the judge.
    extract = bench.run(["env", "-C", tree, *archiver.extract, archive], nothing, nothing, statuses=(0, 2))
    for path in folder.rglob("*"):
        restored = tree / path.relative_to(folder)
        if path.is_file() and not path.is_symlink() and path.read_bytes() != restored.read_bytes():
            raise RuntimeError(f"{archiver.extract} did not restore {path}")
    trip = Trip(archive.stat().st_size, create, extract)
    archive.unlink()
    bench.run(["chmod", "-R", "u+w", tree], nothing, nothing)
    shutil.rmtree(tree)
    return trip


def against_lbzip2(bench: Bench, folder: Path) -> dict[str, list[float]]:
    rivals = archivers(bench)
    trips: dict[str, list[Trip]] = {name: [] for name in rivals}
    for turn in range(bench.repeats):
        for name, archiver in rivals.items():
            if turn == 0 or not archiver.is_slow:
                trips[name].append(round_trip(bench, archiver, folder))
    best = {name: Trip(runs[0].size, Cost.best([run.compress for run in runs]),
                       Cost.best([run.decompress for run in runs]))
            for name, runs in trips.items()}
    return {name: ratios(trip, best["lbzip2"]) for name, trip in best.items()}


def cell_of(size: float, packing: float, extracting: float) -> str:
    def times(speed: float) -> str:
        return f"{speed:#.2g}".rstrip(".") + "×"

    return f"{size:.2f}, {times(packing)}, {times(extracting)}"


def tables(bench: Bench, name: str, paths: list[Path]) -> Iterator[Table]:
    figures = {path.name: against_lbzip2(bench, path) for path in paths}
    tools = list(archivers(bench))
    means = {tool: [geometric_mean(column) for column in zip(*(row[tool] for row in figures.values()))]
             for tool in tools}
    rows: list[list[Cell]] = [[folder, *(cell_of(*row[tool]) for tool in tools[1:])]
                              for folder, row in [*figures.items(), ("geometric mean", means)]]
    caption = f"Size, speed to pack and speed to extract, each over that of tar with lbzip2, on {bench.threads} threads"
    yield Table(name, caption, ["folder", *tools[1:]], rows)
    rows = [[tool, speed, size] for tool, (size, speed, _) in means.items()]
    yield Table(f"{name}-chart", "The geometric means of those runs",
                ["tool", "speed to pack, over lbzip2's", "size, over lbzip2's"], rows, "points")


def folders(bench: Bench) -> Iterator[Table]:
    return tables(bench, "folders", [bench.only] if bench.only
                  else folders_of(bench.corpus.parent / "folders", FOLDERS))


def unseen(bench: Bench) -> Iterator[Table]:
    return tables(bench, "unseen", folders_of(bench.corpus.parent / "unseen-folders", UNSEEN))

"""Whole folders: their recipes, and kbztar beside other archivers."""

import compileall
import py_compile
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from .bench import NOTHING, Bench, Trip, Words
from .corpus import Packages
from .peers import ratios, with_means
from .results import Cell, Table


@dataclass
class Source:
    packages: str
    patterns: str = ""  # Of the files to take. Without any, the packages are laid over each other whole.


# Packages to lay into a folder, or a function that fills it.
Recipe = list[Source] | Callable[[Path, Packages], None]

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
    "racing game": [Source("extremetuxracer-data")],
}


def fill(folder: Path, sources: list[Source], packages: Packages) -> None:
    folder.mkdir(exist_ok=True)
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


def folders_of(home: Path, recipes: Mapping[str, Recipe]) -> list[Path]:
    """Makes what is missing. A folder takes its name only when it is whole."""
    home.mkdir(parents=True, exist_ok=True)
    for name, recipe in recipes.items():
        if not (home / name).exists():
            with tempfile.TemporaryDirectory(dir=home) as scratch:
                whole, packages = Path(scratch) / "whole", Packages(Path(scratch))
                whole.mkdir()
                recipe(whole, packages) if callable(recipe) else fill(whole, recipe, packages)
                whole.rename(home / name)
    return [home / name for name in recipes]


@dataclass
class Archiver:
    create: Words  # The archive's name follows both.
    extract: Words
    is_slow: bool = False  # It then runs only once.

    @staticmethod
    def of_tar(*words: str | Path, is_slow: bool = False) -> "Archiver":
        return Archiver([*words, "-cf"], [*words, "-xf"], is_slow)


def archivers(bench: Bench) -> dict[str, Archiver]:
    tar, threads = Archiver.of_tar, bench.threads
    kbztar: Words = [bench.build / "kbztar", f"--threads={threads}", "--no-sync"]
    return {
        "lbzip2": tar("tar", "--sort=name", "-I", f"lbzip2 -n{threads}"),
        "kbztar": tar(*kbztar),
        "zstd --long": tar("tar", "--sort=name", "-I", f"zstd --long -qT{threads}"),
        "7-Zip": Archiver(["7z", "a", "-snl", f"-mmt{threads}"], ["7z", "x", "-bse0", f"-mmt{threads}"], is_slow=True),
        "xz": tar("tar", "--sort=name", "-I", f"xz -T{threads}", is_slow=True),
        "kbztar --codec=auto": tar(*kbztar, "--codec=auto", is_slow=True),
    }


def files_below(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in files_below(folder))


def round_trip(bench: Bench, archiver: Archiver, folder: Path) -> Trip:
    archive, tree = bench.scratch / "archive.data", bench.scratch / "tree"
    tree.mkdir()
    create = bench.run(["env", "-C", folder, *archiver.create, archive, "."], NOTHING, NOTHING)
    # 7-Zip complains of links that lead out of the folder, so the files are the judge.
    extract = bench.run(["env", "-C", tree, *archiver.extract, archive], NOTHING, NOTHING, statuses=(0, 2))
    for path in files_below(folder):
        if path.read_bytes() != (tree / path.relative_to(folder)).read_bytes():
            raise RuntimeError(f"{archiver.extract} did not restore {path}")
    trip = Trip(archive.stat().st_size, create, extract)
    archive.unlink()
    subprocess.run(["chmod", "-R", "u+w", tree], check=True)
    shutil.rmtree(tree)
    return trip


def best_trips(bench: Bench, rivals: dict[str, Archiver], folder: Path) -> dict[str, Trip]:
    # Otherwise the first rival alone would wait for the disk.
    for path in files_below(folder):
        path.read_bytes()
    trips: dict[str, list[Trip]] = {name: [] for name in rivals}
    for turn in range(bench.repeats):
        for name, archiver in rivals.items():
            if turn == 0 or not archiver.is_slow:
                trips[name].append(round_trip(bench, archiver, folder))
    return {name: Trip.best(runs) for name, runs in trips.items()}


def tables(bench: Bench, name: str, paths: list[Path], rivals: dict[str, Archiver]) -> Iterator[Table]:
    """The first of the rivals is the yardstick."""
    trips = {path: best_trips(bench, rivals, path) for path in paths}
    rows: list[list[Cell]] = [
        [path.name, tool, size_of(path), trip.size, trip.compress.seconds, trip.decompress.seconds]
        for path in paths for tool, trip in trips[path].items()]
    header = ["folder", "tool", "bytes", "packed bytes", "seconds to pack", "seconds to extract"]
    yield Table(name, f"Archivers on {bench.threads} threads", header, rows)

    yardstick, *tools = rivals
    means = {}
    for index, figure in enumerate(("size", "speed to pack", "speed to extract")):
        rows = with_means({path.name: [ratios(row[tool], row[yardstick])[index] for tool in tools]
                           for path, row in trips.items()})
        means[figure] = rows[-1][1:]
        caption = f"The {figure}, over that of tar with {yardstick}"
        yield Table(f"{name}-{figure.replace(' ', '-')}", caption, ["folder", *tools], rows)
    rows = [list(point) for point in zip(tools, means["speed to pack"], means["size"])]
    yield Table(f"{name}-chart", "The geometric means of those runs",
                ["tool", "speed to pack, over lbzip2's", "size, over lbzip2's"], rows, "points")


def folders(bench: Bench) -> Iterator[Table]:
    paths = [bench.only] if bench.only else folders_of(bench.corpus.parent / "folders", FOLDERS)
    return tables(bench, "folders", paths, archivers(bench))


def unseen(bench: Bench) -> Iterator[Table]:
    return tables(bench, "unseen", folders_of(bench.corpus.parent / "unseen-folders", UNSEEN), archivers(bench))

"""A month of nightly archives of a working folder, beside borg."""

import random
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .bench import NOTHING, Bench, Words
from .folders import FOLDERS, files_below, folders_of, size_of
from .results import Cell, Table

NIGHTS = 30
EDITS_A_DAY = 20
LONGEST_EDIT = 2000


def work_for_a_day(tree: Path, day: int) -> None:
    """A made-up day: pieces of some files are pasted into others, and one file each is renamed, copied and deleted."""
    chooser = random.Random(day)
    files = files_below(tree)
    for path in chooser.choices(files, k=EDITS_A_DAY):
        text, other = path.read_bytes(), chooser.choice(files).read_bytes()
        at, start = chooser.randint(0, len(text)), chooser.randint(0, len(other))
        new = chooser.randbytes(chooser.randrange(LONGEST_EDIT) // 10).hex().encode()
        path.write_bytes(text[:at] + other[start:start + chooser.randrange(LONGEST_EDIT)] + new + text[at:])
    shutil.copy(chooser.choice(files), tree / f"copied on day {day}")
    chooser.choice(files).rename(tree / f"renamed on day {day}")
    chooser.choice(files_below(tree)).unlink()


@dataclass
class Night:
    stored_bytes: int  # With all nights before.
    seconds: float


def nights(bench: Bench) -> Iterator[Table]:
    [source] = [bench.only] if bench.only else folders_of(bench.corpus.parent / "folders",
                                                          {"environment": FOLDERS["environment"]})
    home = bench.scratch / "nights"
    tree, stores = home / "work", {"kbztar": home / "kbztar", "borg": home / "borg"}
    shutil.copytree(source, tree, symlinks=True)
    subprocess.run(["chmod", "-R", "u+w", tree], check=True)
    stores["kbztar"].mkdir()

    def run_in(folder: Path, words: Words) -> float:
        return bench.run(["env", "-C", folder, f"BORG_BASE_DIR={home}", *words], NOTHING, NOTHING).seconds

    def store_words(tool: str, night: int) -> Words:
        if tool == "borg":
            return ["borg", "create", "--compression=zstd", f"{stores[tool]}::{night}", "work"]
        base = [f"--base=kbztar/{night - 1}.tar.kbz"] if night > 1 else []
        return [bench.build / "kbztar", f"--threads={bench.threads}", *base, "-cf", f"kbztar/{night}.tar.kbz", "work"]

    run_in(home, ["borg", "init", "--encryption=none", stores["borg"]])
    log: dict[str, list[Night]] = {tool: [] for tool in stores}
    for night in range(1, NIGHTS + 1):
        if night > 1:
            work_for_a_day(tree, night)
        for tool, store in stores.items():
            seconds = run_in(home, store_words(tool, night))
            log[tool].append(Night(size_of(store), seconds))

    restore_words: dict[str, Words] = {
        "kbztar": [bench.build / "kbztar", "-xf", stores["kbztar"] / f"{NIGHTS}.tar.kbz"],
        "borg": ["borg", "extract", f"{stores['borg']}::{NIGHTS}"],
    }
    rows: list[list[Cell]] = []
    for tool, (first, *later) in log.items():
        target = home / f"from {tool}"
        target.mkdir()
        restoring = run_in(target, restore_words[tool])
        subprocess.run(["diff", "-rq", "--no-dereference", tree, target / "work"], check=True)
        rows.append([tool, first.stored_bytes, later[-1].stored_bytes, first.seconds,
                     sum(night.seconds for night in later) / len(later), restoring])
    header = ["tool", "bytes after one night", f"bytes after {NIGHTS}", "seconds for the first night",
              "seconds for a later one", "seconds to restore the last"]
    caption = f"{NIGHTS} nightly archives of {size_of(tree):,} bytes, on {bench.threads} threads"
    yield Table("nights", caption, header, rows)
    shutil.rmtree(home)

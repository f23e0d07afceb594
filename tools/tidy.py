"""tidy.py BUILD: runs clang-tidy on every source of that build.

Reading the headers takes several times as long as checking a file, so the files of a folder are checked together where
they can be. A folder in which two have the same private name is halved until its parts can.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

Flags = tuple[str, ...]


def groups_of(build: Path) -> list[tuple[Flags, list[str]]]:
    groups: dict[tuple[Flags, str], list[str]] = defaultdict(list)
    seen = set()
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words, file = shlex.split(entry["command"]), entry["file"]
        flags = tuple(words[1:words.index("-o")])
        # A kernel is compiled once for each tier.
        variant = (file, *(flag for flag in flags if flag.startswith("-DKBZIP_TIER")))
        if variant not in seen and "/tests/released/" not in file:
            groups[flags, os.path.dirname(file)].append(file)
        seen.add(variant)
    return sorted(((flags, files) for (flags, _), files in groups.items()), key=lambda group: -len(group[1]))


def findings_in(flags: Flags, files: list[str]) -> list[str]:
    # Beside the files, so that their folder's settings apply.
    with tempfile.NamedTemporaryFile("w", suffix=".cpp", prefix=".tidy-", dir=os.path.dirname(files[0])) as joined:
        joined.writelines(f'#include "{file}"  // NOLINT\n' for file in files)
        joined.flush()
        source = files[0] if len(files) == 1 else joined.name
        if len(files) > 1 and subprocess.run(["clang++", "-fsyntax-only", *flags, source],
                                             capture_output=True).returncode:
            return findings_in(flags, files[:len(files) // 2]) + findings_in(flags, files[len(files) // 2:])
        done = subprocess.run(["clang-tidy", "--quiet", source, "--", *flags], capture_output=True, text=True)
    findings = re.split(r"^(?=\S+ (?:error|warning): )", done.stdout, flags=re.MULTILINE)[1:]
    return findings or ([done.stderr] if done.returncode else [])


if __name__ == "__main__":
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = pool.map(lambda group: findings_in(*group), groups_of(Path(sys.argv[1])))
        sys.exit("".join(sorted({finding for findings in results for finding in findings})) or 0)

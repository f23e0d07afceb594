"""unreached.py [EXCUSED.tsv] <EXPORT.json: lists the decoders' branches that no released archive reaches.

The input is llvm-cov's export of a run that only decoded. A branch counts if its function ran and it did not, which
leaves out the encoders. So do not those that only report damage, or that the table excuses.
"""

import json
import re
import sys
from collections import defaultdict
from pathlib import Path

# The code on which the meaning of an archive depends. A bzip2 block has libbz2 as its oracle instead.
FORMAT_CODE = re.compile(r"/(split|codec)/(?!bzip2/)|/(plan|stream_tree|arm64_filter|range_coder)\.")
REPORTS_DAMAGE = re.compile(r"^\W*(return )?(fail_damaged|fail_newer|throw)\b")
CODE_REGION = 0


def unreached_regions(export):
    counts = defaultdict(int)
    for function in export["data"][0]["functions"]:
        if function["count"] == 0:
            continue
        for *place, count, file, _expansion, kind in function["regions"]:
            if kind == CODE_REGION and FORMAT_CODE.search(function["filenames"][file]):
                counts[(function["filenames"][file], *place)] += count
    return sorted(region for region, count in counts.items() if count == 0)


def text_of(path, first_line, first_column, last_line, last_column):
    lines = Path(path).read_text().splitlines()[first_line - 1:last_line]
    lines[-1] = lines[-1][:last_column - 1]
    lines[0] = lines[0][first_column - 1:]
    return " ".join(" ".join(lines).split())


def outermost(regions):
    end = None
    for path, first_line, first_column, last_line, last_column in regions:
        if end is None or (path, first_line, first_column) >= end:
            end = (path, last_line, last_column)
            yield path, first_line, text_of(path, first_line, first_column, last_line, last_column)


def main():
    table = Path(sys.argv[1]).read_text().splitlines()[1:] if sys.argv[1:] else []
    excused = [row.split("\t")[:2] for row in table]
    missed = 0
    for path, line, text in outermost(unreached_regions(json.load(sys.stdin))):
        is_excused = any(path.endswith("/" + name) and text.startswith(start) for name, start in excused)
        # That is all that is left of a branch which `if constexpr` has discarded.
        is_discarded = text == "{"
        if not is_excused and not is_discarded and not REPORTS_DAMAGE.match(text):
            print(f"{path}:{line}: {text[:100]}")
            missed += 1
    print(f"{missed} branches of the decoders are reached by no released archive.")
    sys.exit(missed != 0)


if __name__ == "__main__":
    main()

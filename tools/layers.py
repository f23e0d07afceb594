"""Fails on an include that points upwards in the layout of docs/architecture.md."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# From the bottom. A folder may include itself and any folder of an earlier row.
LAYERS = [
    ["base"],
    ["sort"],
    ["pipeline", "cluster"],
    ["model/codec", "model/split"],
    ["model/planner"],
    ["container"],
    ["api"],
    ["archive"],
    ["cli", "python", "web"],
]
HEIGHTS = {folder: height for height, row in enumerate(LAYERS) for folder in row}


def upward_includes(folder: str) -> list[str]:
    forbidden = tuple(f"{other}/" for other in HEIGHTS if other != folder and HEIGHTS[other] >= HEIGHTS[folder])
    return [
        f"{path.relative_to(ROOT)} includes {header}, which is not below {folder}/"
        for path in sorted((ROOT / folder).rglob("*.?pp"))
        for header in re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE)
        if header.startswith(forbidden)
    ]


if __name__ == "__main__":
    sys.exit("\n".join(fault for folder in HEIGHTS for fault in upward_includes(folder)) or 0)

"""A result, written as Markdown, CSV and a plot."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

Cell = str | int | float


@dataclass
class Table:
    name: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]
    # Bars and lines show each further column against the first. Points are named by it, and lie at the next two.
    plot: Literal["bars", "lines", "points"] | None = None
    unit: str = ""

    def lines(self) -> list[list[Cell]]:
        return [list(self.header), *self.rows]


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def markdown_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return re.sub(r"[\\|<&*`\[]", r"\\\g<0>", printable(cell))
    return f"{cell:,.0f}" if isinstance(cell, int) or cell >= 1000 else f"{cell:#.3g}".rstrip(".")


def csv_cell(cell: Cell) -> Cell:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(cell, str):
        return cell
    return ("'" if cell.startswith(tuple("=+-@")) else "") + printable(cell)


def markdown(table: Table) -> str:
    lines = [[markdown_cell(cell) for cell in row] for row in table.lines()]
    lines.insert(1, ["---" if isinstance(cell, str) else "--:" for cell in table.rows[0]])
    return f"{markdown_cell(table.caption)}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def draw_points(table: Table, axes: Any) -> None:
    for name, x, y in table.rows:
        axes.plot(x, y, "o", color="tab:blue" if str(name).startswith("kbz") else "tab:orange")
        axes.annotate(printable(str(name)), (x, y), (0, 6), textcoords="offset points", horizontalalignment="center")
    axes.set(xscale="log", xlabel=table.header[1], ylabel=table.header[2])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.margins(0.08)
    axes.grid(alpha=0.3)


def draw_series(table: Table, axes: Any) -> None:
    labels, *columns = zip(*table.rows)
    for index, (name, values) in enumerate(zip(table.header[1:], columns)):
        if table.plot == "lines":
            axes.plot(labels, values, marker="o", label=printable(name))
        else:
            width = 0.8 / len(columns)
            axes.bar([row - 0.4 + (index + 0.5) * width for row in range(len(labels))], values, width,
                     label=printable(name))
    if table.plot == "bars":
        axes.set_xticks(range(len(labels)), [printable(str(label)) for label in labels], rotation=20, ha="right")
    axes.set(xlabel=table.header[0], ylabel=table.unit)
    axes.figure.legend(loc="upper left", bbox_to_anchor=(1, 0.95))


def draw(table: Table, path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["text.parse_math"] = False
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes = figure.subplots()
    (draw_points if table.plot == "points" else draw_series)(table, axes)
    axes.set_title(printable(table.caption), wrap=True, fontsize=10)
    figure.savefig(path, bbox_inches="tight")


def save_csv(table: Table, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / f"{table.name}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([csv_cell(cell) for cell in row] for row in table.lines())


def save(table: Table, folder: Path) -> str:
    """Returns the Markdown."""
    save_csv(table, folder)
    text = markdown(table)
    (folder / f"{table.name}.md").write_text(text, encoding="utf-8")
    if table.plot:
        draw(table, folder / f"{table.name}.png")
    return text

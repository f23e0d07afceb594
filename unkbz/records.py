"""docs/format/records.md"""

from __future__ import annotations

from collections.abc import Iterator
from bisect import bisect_right
from functools import cached_property
from typing import Union

from .basics import Bits, Reader, Streams, next_mean, unzigzag
from .text import spell

# Its fields, each with a prefix, a style, a weight and a radix, and then its suffix.
Form = tuple[list[tuple[bytes, bytes, int, int]], bytes]
Shape = list[Union[bytes, tuple[int, int, int]]]
MONTHS = b"Dec Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov".split()


def read_form(directory: Reader) -> Form:
    fields = [(directory.take(directory.varint()), directory.take(5), directory.varint(), directory.varint())
              for _ in range(directory.varint())]
    return fields, directory.take(directory.varint())


def spell_form(form: Form, value: int) -> bytes:
    text = b""
    for prefix, style, weight, radix in form[0]:
        own = value // weight % (radix or 2**64)
        text += prefix + (MONTHS[own % 12] if style[4] == 4 else spell(own, *style))
    return text + form[1]


class Column:
    def __init__(self, directory: Reader, pools: Streams, own_streams: Iterator[Reader], columns: list[Column]) -> None:
        self.coding, self.link = directory.varint(), directory.varint()
        self.key = directory.varint() if self.link >= 2 else None
        self.terminator = directory.varint()
        if self.coding >= 3:
            self.has_choices = directory.varint()
            self.forms = [read_form(directory) for _ in range(directory.varint())]
            self.base, self.unit = unzigzag(directory.varint()), directory.varint()
        self.flags, self.choices, self.codes, self.texts = (
            Reader(pool.take(length - 1)) if (length := directory.varint()) else next(own_streams) for pool in pools)
        self.noise, self.columns = Bits(self.codes.data), columns
        self.rows: list[int] = []
        self.mean, self.number = 0, 0
        self.dictionary: list[bytes] = []

    def text(self) -> bytes:
        return self.texts.take(self.texts.varint()) if self.terminator == 256 else self.texts.until(self.terminator)

    def entry(self, offset: int = 0) -> tuple[bytes, int]:
        """A text and its number."""
        if self.coding == 0:
            return self.text(), 0
        if self.coding < 3:
            if (code := self.codes.code()) == 0:
                self.dictionary.append(self.text())
            return self.dictionary[-code if code and self.coding == 2 else code - 1], 0
        choice = self.choices.number() if self.has_choices else 0
        if choice >= len(self.forms):
            return self.text(), 0
        if not self.forms[choice][0]:
            return self.forms[choice][1], 0
        code = self.noise.rice(self.mean) if self.coding >= 5 else self.codes.code()
        self.mean = next_mean(self.mean, code)
        self.number = self.number + unzigzag(code) if self.coding in (4, 6) else code
        whole = (offset + self.base + self.unit * self.number) % 2**64
        return spell_form(self.forms[choice], whole), whole

    def keys(self) -> list[tuple[int, int]]:
        """The key of each cell: its rank from 1, and its number. Both are 0 without one."""
        if self.key is None:
            return [(0, 0)] * len(self.rows)
        column = self.columns[self.key]
        ranks: dict[bytes, int] = {}
        keys = [(0, 0)] + [(ranks.setdefault(text, len(ranks) + 1), number) for text, number in column.cells]
        return [keys[bisect_right(column.rows, row)] for row in self.rows]

    @cached_property
    def cells(self) -> list[tuple[bytes, int]]:
        keys = self.keys()
        if self.link in (0, 4):
            return [self.entry(number) for _, number in keys]
        if self.link == 3:
            by_row = {i: self.entry() for i in sorted(range(len(keys)), key=lambda i: keys[i][0])}
            return [by_row[i] for i in range(len(keys))]
        cells, latest, flags = [], {}, Bits(self.flags.data)
        for rank, _ in keys:
            if rank not in latest or flags.take(1):
                latest[rank] = self.entry()
            cells.append(latest[rank])
        return cells


def read_shape(shapes: Reader) -> Shape:
    """Fixed bytes, and for each cell its code, column and offset."""
    shape: Shape = []
    while code := shapes.number():
        if 2 <= code <= 4:
            shape.append((code, shapes.varint(), shapes.varint() if code > 2 else 0))
        else:
            shape.append(shapes.take(1) if code == 1 else bytes([code]))
    return shape


def records(parameters: Reader, streams: Streams, size: int) -> bytes:
    _, column_count, record_count = (parameters.varint() for _ in range(3))
    own_streams, shapes, all_records = iter(streams[7:]), [], []
    columns: list[Column] = []
    for _ in range(column_count):
        columns.append(Column(streams[0], streams[3:7], own_streams, columns))
    for row in range(record_count):
        if (code := streams[2].code()) == 0:
            shapes.append(read_shape(streams[1]))
        all_records.append(shapes[code - 1])
        for step in all_records[-1]:
            if isinstance(step, tuple):
                columns[step[1]].rows.append(row)
    cells, out = [iter(column.cells) for column in columns], bytearray()
    for shape in all_records:
        record = b""
        for step in shape:
            if isinstance(step, bytes):
                record += step
                continue
            code, column, offset = step
            text = next(cells[column])[0]
            record = record.ljust(offset - (len(text) if code == 4 else 0)) + text
        out += record
    return out


def phrases(parameters: Reader, streams: Streams, size: int) -> bytes:
    leads, out = parameters.rest(), bytearray()
    listed = streams[0].rest().split(leads[:1]) if leads else []
    while streams[1].left():
        byte = streams[1].take(1)
        out += listed[256 * leads.rindex(byte) + streams[1].number()] if byte in leads else byte
    return out


SPLITS = {13: records, 14: records, 15: phrases}

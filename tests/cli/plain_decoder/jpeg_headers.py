"""The headers of docs/format/jpeg.md."""

from contextlib import suppress
from types import SimpleNamespace

from .basics import Reader


def divide_up(value, divisor):
    return -(-value // divisor)


def read_u16(reader):
    return int.from_bytes(reader.take(2), "big")


class Headers:
    def __init__(self, data):
        self.components, self.scans, self.tables, self.steps, self.interval = [], [], {}, {}, 0
        self.reader = Reader(data)
        with suppress(AssertionError):
            self.read_segments(self.reader)
        assert self.scans

    def read_segments(self, reader):
        assert reader.take(2) == b"\xFF\xD8"
        for _ in range(4096):
            assert reader.number() == 0xFF
            if reader.data.startswith(b"\xFF", reader.at):
                continue
            marker = reader.number()
            assert marker != 0xD9 and (length := read_u16(reader)) >= 2
            segment = Reader(reader.take(length - 2))
            if marker in (0xC0, 0xC1, 0xC2):
                self.read_frame(segment, marker == 0xC2)
            elif marker == 0xDD:
                self.interval = read_u16(segment)
            elif marker == 0xDA:
                self.read_scan(segment)
            elif marker in (0xC4, 0xDB):
                while segment.left():
                    (self.read_codes if marker == 0xC4 else self.read_steps)(segment, *divmod(segment.number(), 16))
            else:
                assert marker >= 0xE0

    def read_frame(self, segment, is_progressive):
        assert not self.components and segment.number() == 8
        height, width, count = read_u16(segment), read_u16(segment), segment.number()
        assert height and width and 1 <= count <= 4
        for _ in range(count):
            name, factors, table = segment.take(3)
            across, down = divmod(factors, 16) if count > 1 else (1, 1)
            assert 1 <= across <= 4 and 1 <= down <= 4 and table < 4
            self.components.append(SimpleNamespace(name=name, across=across, down=down, table=table))
        mcu_width = 8 * max(component.across for component in self.components)
        mcu_height = 8 * max(component.down for component in self.components)
        for component in self.components:
            component.columns = divide_up(width * component.across, mcu_width)
            component.rows = divide_up(height * component.down, mcu_height)
        self.is_progressive, self.mcu_columns = is_progressive, divide_up(width, mcu_width)

    def read_codes(self, segment, table_class, number):
        codes, code = {}, 0
        for length, count in enumerate(segment.take(16), 1):
            code *= 2
            for symbol in segment.take(count):
                codes[symbol] = f"{code:0{length}b}"
                code += 1
        assert table_class < 2 and number < 4 and code <= 2**16
        self.tables[table_class, number] = codes

    def read_steps(self, segment, is_wide, number):
        assert number < 4
        self.steps[number] = [max(read_u16(segment) if is_wide else segment.number(), 1) for _ in range(64)]

    def read_scan(self, segment):
        names, parts = [component.name for component in self.components], []
        for _ in range(segment.number()):
            name, (dc, ac) = segment.number(), divmod(segment.number(), 16)
            assert name in names and dc < 4 and ac < 4
            parts.append((names.index(name), self.tables.get((0, dc), {}), self.tables.get((1, ac), {})))
        band = segment.take(3)
        assert 1 <= len(parts) <= 4 and len(self.scans) < 64
        first, last, bits = band if self.is_progressive else (0, 63, 0)
        if self.is_progressive:
            assert (first == last == 0 or (1 <= first <= last <= 63 and len(parts) == 1)) and bits % 16 <= 13
        for component in [] if self.scans else self.components:
            component.steps = self.steps.get(component.table, [1] * 64)
        self.scans.append(SimpleNamespace(parts=parts, first=first, last=last, refines=bits >= 16, low_bit=bits % 16,
                                          interval=self.interval, end=self.reader.at))

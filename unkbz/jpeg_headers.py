"""The headers of docs/format/jpeg.md."""

from contextlib import suppress
from dataclasses import dataclass, field

from .basics import Reader, Unreadable, require

# Each symbol's bits, as text.
Codes = dict[int, str]
# Those of Annex K, as a marker segment has them.
STANDARD_TABLES = bytes.fromhex(
    "0000010501010101010100000000000000000102030405060708090a0b01000301010101010101010100000000000001020304050607"
    "08090a0b100002010303020403050504040000017d01020300041105122131410613516107227114328191a1082342b1c11552d1f024"
    "33627282090a161718191a25262728292a3435363738393a434445464748494a535455565758595a636465666768696a737475767778"
    "797a838485868788898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9"
    "dae1e2e3e4e5e6e7e8e9eaf1f2f3f4f5f6f7f8f9fa110002010204040304070504040001027700010203110405213106124151076171"
    "1322328108144291a1b1c109233352f0156272d10a162434e125f11718191a262728292a35363738393a434445464748494a53545556"
    "5758595a636465666768696a737475767778797a82838485868788898a92939495969798999aa2a3a4a5a6a7a8a9aab2b3b4b5b6b7b8"
    "b9bac2c3c4c5c6c7c8c9cad2d3d4d5d6d7d8d9dae2e3e4e5e6e7e8e9eaf2f3f4f5f6f7f8f9fa")


@dataclass
class Component:
    name: int
    across: int
    down: int
    table: int
    columns: int = 0
    rows: int = 0
    steps: list[int] = field(default_factory=list)


@dataclass
class Scan:
    parts: list[tuple[int, Codes, Codes]]
    first: int
    last: int
    refines: bool
    low_bit: int
    interval: int
    end: int


def divide_up(value: int, divisor: int) -> int:
    return -(-value // divisor)


def read_u16(reader: Reader) -> int:
    return int.from_bytes(reader.take(2), "big")


class Headers:
    def __init__(self, data: bytes, is_lenient: bool) -> None:
        self.components: list[Component] = []
        self.scans: list[Scan] = []
        self.tables: dict[tuple[int, int], Codes] = {}
        self.steps: dict[int, list[int]] = {}
        self.interval, self.is_lenient = 0, is_lenient
        standard = Reader(STANDARD_TABLES if is_lenient else b"")
        while standard.left():
            self.read_codes(standard, *divmod(standard.number(), 16))
        self.reader = Reader(data)
        with suppress(Unreadable):
            self.read_segments(self.reader)
        require(self.scans)

    def read_segments(self, reader: Reader) -> None:
        require(reader.take(2) == b"\xFF\xD8")
        for _ in range(4096):
            is_stray = reader.number() != 0xFF or reader.data.startswith(b"\0", reader.at)
            require(self.is_lenient or not is_stray)
            if is_stray or reader.data.startswith(b"\xFF", reader.at):
                continue
            marker = reader.number()
            require(marker != 0xD9)
            segment = Reader(reader.take(read_u16(reader) - 2))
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
                require(marker >= 0xE0)

    def read_frame(self, segment: Reader, is_progressive: bool) -> None:
        require(not self.components and segment.number() == 8)
        height, width, count = read_u16(segment), read_u16(segment), segment.number()
        require(height and width and 1 <= count <= 4)
        for _ in range(count):
            name, factors, table = segment.take(3)
            across, down = divmod(factors, 16) if count > 1 else (1, 1)
            require(1 <= across <= 4 and 1 <= down <= 4 and table < 4)
            self.components.append(Component(name, across, down, table))
        mcu_width = 8 * max(component.across for component in self.components)
        mcu_height = 8 * max(component.down for component in self.components)
        for component in self.components:
            component.columns = divide_up(width * component.across, mcu_width)
            component.rows = divide_up(height * component.down, mcu_height)
        self.is_progressive, self.mcu_columns = is_progressive, divide_up(width, mcu_width)

    def read_codes(self, segment: Reader, table_class: int, number: int) -> None:
        codes, code = {}, 0
        for length, count in enumerate(segment.take(16), 1):
            code *= 2
            for symbol in segment.take(count):
                codes[symbol] = f"{code:0{length}b}"
                code += 1
        require(table_class < 2 and number < 4 and code <= 2**16)
        self.tables[table_class, number] = codes

    def read_steps(self, segment: Reader, is_wide: int, number: int) -> None:
        require(number < 4)
        self.steps[number] = [max(read_u16(segment) if is_wide else segment.number(), 1) for _ in range(64)]

    def read_scan(self, segment: Reader) -> None:
        names, parts = [component.name for component in self.components], []
        for _ in range(segment.number()):
            name, (dc, ac) = segment.number(), divmod(segment.number(), 16)
            require(name in names and dc < 4 and ac < 4)
            parts.append((names.index(name), self.tables.get((0, dc), {}), self.tables.get((1, ac), {})))
            names[parts[-1][0]] = -1 if self.is_lenient else name
        band = segment.take(3)
        require(1 <= len(parts) <= 4 and len(self.scans) < 64)
        first, last, bits = band if self.is_progressive else (0, 63, 0)
        if self.is_progressive:
            require((first == last == 0 or (1 <= first <= last <= 63 and len(parts) == 1)) and bits % 16 <= 13)
        for component in [] if self.scans else self.components:
            component.steps = self.steps.get(component.table, [1] * 64)
        self.scans.append(Scan(parts, first, last, bits >= 16, bits % 16, self.interval, self.reader.at))

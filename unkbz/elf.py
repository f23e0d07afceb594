"""docs/format/elf.md"""

from collections.abc import Callable

from .basics import Reader, Streams, signed, unzigzag
from .items import Fields, restore_items

STREAMS = ("files offsets infos addends name_offsets values sizes common_records function_gaps function_sizes handlers "
           "bodies names errors").split()


class Table(Fields):
    def __init__(self, data: bytearray, table_type: int, address: int) -> None:
        super().__init__(data, bool(table_type & 32))
        self.kind, self.word, self.address, self.at = table_type % 16, 8 if table_type & 16 else 4, address, 0

    def add(self, value: int, size: int = 4) -> int:
        self.put(self.at, value, size)
        self.at += size
        return value

    def field(self, stream: Reader, prediction: int, size: int = 4) -> int:
        return self.add(prediction + unzigzag(stream.code()), size)

    def copy(self, stream: Reader, end: int) -> None:
        self.data[self.at:end] = stream.take(end - self.at)
        self.at = end

    def rows(self, size: int) -> range:
        return range(0, len(self.data) - size + 1, size)


def fill_rows(table: Table, streams: dict[str, Reader]) -> None:
    word = table.word
    relocation = [("offsets", word, True), ("infos", word, True), ("addends", word, True)]
    symbol = [("name_offsets", 4, True), ("values", word, True), ("sizes", word, False)]
    symbol.insert(1 if word == 8 else 3, ("infos", 4, False))
    columns = {0: relocation, 1: relocation[:2], 2: symbol, 3: symbol}.get(table.kind, [])
    row_size = sum(size for _, size, _ in columns)
    for row in table.rows(row_size) if columns else []:
        for name, size, has_star in columns:
            table.field(streams[name], table.get(table.at - row_size, size) if has_star and row else 0, size)
    table.copy(streams["names" if table.kind == 5 else "errors"], len(table.data))


def fill_frames(table: Table, streams: dict[str, Reader]) -> None:
    common = end = handler = 0
    while table.at < len(table.data):
        size, is_other = divmod(streams["bodies"].code(), 2)
        record_end = table.at + size
        if not is_other:
            table.add(size - 4)
            common = table.at - table.field(streams["common_records"], table.at - common)
            end = table.at + table.field(streams["function_gaps"], end + -(end + table.address) % 16 - table.at)
            end += table.field(streams["function_sizes"], 0)
            if record_end - table.at > 4 and table.add(streams["bodies"].number(), 1) == 4:
                handler = table.at + table.field(streams["handlers"], handler - table.at)
        table.copy(streams["bodies"], record_end)


def predict_data(table: Table, relocations: Table) -> None:
    word = relocations.word
    for row in relocations.rows(3 * word):
        at = (relocations.get(row, word) - table.address) % 2**64
        table.toggle(at, relocations.get(row + 2 * word, word), table.word)


def predict_index(table: Table, frames: Table) -> None:
    pairs, at = [], 0
    while 16 <= (size := frames.get(at) + 4) <= len(frames.data) - at:
        address = (frames.address + at - table.address) % 2**32
        if frames.get(at + 4):
            pairs.append((signed(address + 8 + frames.get(at + 8), 32), address))
        at += size
    for number, value in enumerate(value for pair in sorted(pairs) for value in pair):
        table.toggle(12 + 4 * number, value)


def name_hash(name: bytes) -> int:
    value = 5381
    for byte in name.split(b"\0")[0]:
        value = (33 * value + byte) % 2**32
    return value


def predict_hashes(table: Table, symbols: Table, names: Table) -> None:
    bucket_count, first, words, shift = (table.get(at) for at in range(0, 16, 4))
    buckets, bits = 16 + table.word * words, 8 * table.word
    chain = buckets + 4 * bucket_count
    if not bucket_count or not words or chain > len(table.data):
        return
    offsets = map(symbols.get, symbols.rows(8 + 2 * symbols.word)[first:])
    hashes = [name_hash(names.data[offset:offset + 1024]) for offset in offsets]
    own_buckets = [value % bucket_count for value in hashes] + [-1]
    bloom = [0] * words
    for i, value in enumerate(hashes):
        bloom[value // bits % words] |= 1 << value % bits | 1 << (value >> shift % 32) % bits
        if own_buckets[i - 1] != own_buckets[i]:
            table.toggle(buckets + 4 * own_buckets[i], first + i)
        table.toggle(chain + 4 * i, value & ~1 | (own_buckets[i + 1] != own_buckets[i]))
    for i, value in enumerate(bloom):
        table.toggle(16 + table.word * i, value, table.word)


PREDICTIONS: dict[int, tuple[Callable[..., None], list[int]]] = {
    6: (predict_hashes, [3, 5]), 7: (predict_index, [4]), 8: (predict_data, [0])}


def restore_file(items: list[bytearray], streams: dict[str, Reader]) -> None:
    tables, end = [], 0
    for item in items:
        table = Table(item, streams["files"].number(), (end + unzigzag(streams["files"].varint())) % 2**64)
        (fill_frames if table.kind == 4 else fill_rows)(table, streams)
        tables.append(table)
        end = table.address + len(item)
    firsts = {table.kind: table for table in reversed(tables)}
    for table in (table for table in tables if table.kind in PREDICTIONS):
        predict, kinds = PREDICTIONS[table.kind]
        if all(kind in firsts for kind in kinds):
            predict(table, *(firsts[kind] for kind in kinds))


def elf(parameters: Reader, streams: Streams, size: int) -> bytes:
    def fill(items: list[bytearray]) -> None:
        while items:
            count = streams[2].varint()
            restore_file(items[:count], dict(zip(STREAMS, streams[2:])))
            items = items[count:]
    return restore_items(streams, fill)


SPLITS = {29: elf}

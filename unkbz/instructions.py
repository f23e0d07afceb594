"""docs/format/instructions.md"""

from __future__ import annotations

from itertools import accumulate

from .basics import Reader, Streams, unzigzag
from .items import Fields, restore_items

FIRST = ("mmmm1z00mmmm1z0xmmmm1z00mmmm1z00mmmm1zp0mmmm1zp0mmmm1zp0mmmm1zp0"
         "pppppppppppppppp000000000000000000Wmppppzo1n0000jjjjjjjjjjjjjjjj"
         "nonnmmmmmmmmmmmm0000000000000000888800001z00000011111111vvvvvvvv"
         "nn20VVno30200100mmmm1100mmmmmmmmjjjj1111ck0j0000p0pp00tu000000mm")
SECOND = ("mmmm000000000m0nmmmmmmmmmmmmmmmmmmmm0000mmmmmmmm00000000x0x00000"
          "mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmnnnnmmm0mm00mmmm"
          "kkkkkkkkkkkkkkkkmmmmmmmmmmmmmmmm000mnm00000mnmmmmmmmmmmmmmnmmmmm"
          "mmnmnnnm00000000mmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmmm")
LONGEST_HEAD = 16


def read_form(head: Reader, byte: int) -> str:
    form = FIRST[byte]
    if form == "x":
        byte = head.number()
        form = SECOND[byte]
        if form == "x":
            head.take(1)
            form = "n" if byte == 0x3A else "m"
    elif form in "VW":
        first = head.take({0xC5: 1, 0xC4: 2, 0x62: 3}[byte])[0]
        table, opcode = 1 if byte == 0xC5 else first % 8, head.number()
        has_immediate = table == 3 or (table, SECOND[opcode]) == (1, "n")
        form = "n" if has_immediate else "0" if (table, opcode) == (1, 0x77) else "m"
    return form


def read_shape(head: Reader) -> tuple[int, int, str | None]:
    """The sizes of the displacement and the immediate, and the kind of distance, if any."""
    prefixes: list[int] = []
    while FIRST[byte := head.number()] == "p" and len(prefixes) < 7:
        prefixes.append(byte)
    is_wide = prefixes and 0x48 <= prefixes[-1] <= 0x4F
    usual = 2 if 0x66 in prefixes and not is_wide else 4
    form = read_form(head, byte)
    if form in "jkc":
        return 1 if form == "j" else 4, 0, form
    if form not in "mnotu":
        return 0, int({"p": 0, "z": usual, "v": 8 if is_wide else usual}.get(form, form)), None
    modrm = head.number()
    mode, base = modrm >> 6, modrm % 8
    if base == 4 and mode != 3:
        base = head.number() % 8
    immediate = 0 if form == "m" or (form in "tu" and modrm & 0x30) else 1 if form in "nt" else usual
    return (4 if base == 5 else 0, 1, 4, 0)[mode], immediate, "d" if modrm & 0xC7 == 5 else None


class Targets:
    def __init__(self, stream: Reader, files: Reader, lists: Reader, addresses: list[int]) -> None:
        outside, inside = (list(accumulate(lists.code() for _ in range(files.varint()))) for _ in range(2))
        self.entries = outside + [addresses[number] for number in inside]
        self.stream, self.next_new = stream, 0
        self.used: set[int] = set()

    def distance(self, end: int) -> int:
        code = self.stream.code()
        if code == 0:
            return 0
        entry = self.next_new if code == 1 else code - 2
        if entry not in self.used:
            self.used.add(entry)
            self.next_new = entry + 1
        return self.entries[entry] - end


def restore_file(items: list[bytearray], files: Reader, lists: Reader, heads: Reader, displacements: Reader,
                 immediates: Reader, short_jumps: Reader, long_jumps: Reader, calls: Reader, data: Reader) -> None:
    addresses, distances, address = [], [], 0
    for item in items:
        address, at = address + files.varint(), 0
        while room := len(item) - at:
            head = Reader(heads.data[heads.at:heads.at + min(room, LONGEST_HEAD)] + bytes(LONGEST_HEAD))
            displacement, immediate, kind = read_shape(head)
            end = at + head.at + displacement + immediate
            if end > len(item):
                item[at:] = heads.take(room)
                break
            whole = heads.take(head.at)
            whole += bytes(displacement) if kind else (displacements, heads)[displacement == 1].take(displacement)[::-1]
            item[at:end] = whole + (immediates, heads)[immediate == 1].take(immediate)[::-1]
            addresses.append(address + at)
            if kind:
                distances.append((Fields(item, False), at + head.at, kind, len(addresses), address + end))
            at = end
        address += len(item)
    call_targets, data_targets = (Targets(stream, files, lists, addresses) for stream in (calls, data))
    for fields, at, kind, following, end in distances:
        code = (short_jumps if kind == "j" else long_jumps).code() if kind in "jk" else 0
        if code:
            distance = addresses[following + unzigzag(code - 1)] - end
        elif kind == "j":
            distance = short_jumps.number()
        else:
            distance = (data_targets if kind == "d" else call_targets).distance(end)
        fields.put(at, distance, 1 if kind == "j" else 4)


def instructions(parameters: Reader, streams: Streams, size: int) -> bytes:
    def fill(items: list[bytearray]) -> None:
        while items:
            count = streams[2].varint()
            restore_file(items[:count], *streams[2:])
            items = items[count:]
    return restore_items(streams, fill)


SPLITS = {28: instructions}

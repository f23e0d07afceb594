"""docs/format/jpeg.md"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, product

from .basics import Reader, Split, Streams, unzigzag
from .items import restore_items
from .jpeg_coefficients import Plane, decode_strip
from .jpeg_headers import Codes, Headers, Scan
from .jpeg_rows import decode_rows


@dataclass
class State:
    covered: int
    previous: list[int]
    breaks: set[int]


@dataclass
class Strip:
    top: int
    bottom: int
    planes: list[Plane]
    states: list[State]


def low_bits(value: int, count: int) -> str:
    return f"{value % 2**count:0{count}b}" if count else ""


def stuffed(bits: str) -> bytes:
    return int(bits or "0", 2).to_bytes(len(bits) // 8, "big").replace(b"\xFF", b"\xFF\0")


class ScanWriter:
    def __init__(self, headers: Headers, scan: Scan, padding: str, fills: dict[int, int]) -> None:
        self.headers, self.scan, self.padding, self.done, self.bits = headers, scan, padding, bytearray(), ""
        self.run: list[str] = []
        self.fills = fills

    def pad(self) -> None:
        self.bits += self.padding * (-len(self.bits) % 8)
        self.flush()

    def flush(self) -> None:
        whole = len(self.bits) // 8 * 8
        self.done += stuffed(self.bits[:whole])
        self.bits = self.bits[whole:]

    def write_value(self, codes: Codes, zeros: int, value: int) -> None:
        size = abs(value).bit_length()
        self.bits += codes.get(16 * zeros + size, "") + low_bits(value if value > 0 else value - 1, size)

    def end_run(self, more: int = 0) -> None:
        if self.run:
            count = len(self.run) + more
            width = count.bit_length() - 1
            self.bits += self.scan.parts[0][2].get(16 * width, "") + low_bits(count, width) + "".join(self.run)
        self.run = []

    def write_band(self, codes: Codes, values: list[int]) -> str:
        """Returns the corrections that are left."""
        zeros, corrections = 0, ""
        is_known = [self.scan.refines and abs(value) > 1 for value in values]
        fresh_left = sum(1 for value, known in zip(values, is_known) if value and not known)
        for value, known in zip(values, is_known):
            if known:
                corrections += str(value % 2)
            elif fresh_left and (value or zeros == 15):
                self.write_value(codes, zeros, value)
                self.bits += corrections
                zeros, corrections, fresh_left = 0, "", fresh_left - bool(value)
            else:
                zeros += 1
        return corrections

    def write_block(self, state: State, part: int, block: list[int], is_break: bool) -> None:
        scan, (_, dc_codes, ac_codes) = self.scan, self.scan.parts[part]
        if scan.first == 0 and scan.refines:
            self.bits += low_bits(block[0] >> scan.low_bit, 1)
        elif scan.first == 0:
            self.write_value(dc_codes, 0, (block[0] >> scan.low_bit) - state.previous[part])
            state.previous[part] = block[0] >> scan.low_bit
        if scan.last == 0:
            return
        values = [(abs(value) >> scan.low_bit) * (-1)**(value < 0) for value in block[max(scan.first, 1):scan.last + 1]]
        is_fresh = [abs(value) == 1 if scan.refines else value != 0 for value in values]
        if state.covered:
            state.covered -= 1
            self.bits += self.write_band(ac_codes, [value for value, fresh in zip(values, is_fresh) if not fresh])
            return
        if any(is_fresh) or is_break:
            self.end_run()
        corrections = self.write_band(ac_codes, values)
        if not is_fresh[-1] and self.headers.is_progressive:
            self.run.append(corrections)
        elif not is_fresh[-1]:
            self.bits += ac_codes.get(0, "")

    def units(self, strip: Strip) -> Iterator[tuple[int, list[tuple[int, list[int]]]]]:
        """For each MCU, its number and its blocks with their parts."""
        numbers = [number for number, _, _ in self.scan.parts]
        components = [self.headers.components[number] for number in numbers]
        columns, top, bottom = self.headers.mcu_columns, strip.top, strip.bottom
        shapes = [(component.down, component.across) for component in components]
        if len(numbers) == 1:
            only, shapes = components[0], [(1, 1)]
            columns, top, bottom = only.columns, top * only.down, min(only.rows, bottom * only.down)
        for row, column in product(range(bottom - top), range(columns)):
            yield (top + row) * columns + column, [
                (part, strip.planes[numbers[part]][row * down + y, column * across + x])
                for part, (down, across) in enumerate(shapes) for y, x in product(range(down), range(across))]

    def write_strip(self, strip: Strip, state: State, next_covered: int) -> None:
        count, interval = 0, self.scan.interval
        for unit, blocks in self.units(strip):
            if interval and unit and unit % interval == 0:
                self.end_run()
                self.pad()
                number = unit // interval - 1
                self.done += b"\xFF" * self.fills.get(number, 0) + bytes([0xFF, 0xD0 + number % 8])
                state.previous, state.covered = [0] * 4, 0
            for part, block in blocks:
                self.write_block(state, part, block, count in state.breaks)
                count += 1
            self.flush()
        self.end_run(next_covered)


def read_state(outline: Reader, scan: Scan) -> State:
    covered = outline.varint() // 8
    previous = [unzigzag(outline.varint()) for _ in scan.parts if scan.first == 0]
    breaks = set(accumulate(outline.varint() for _ in range(outline.varint())))
    return State(covered, previous, breaks)


def read_fills(outline: Reader) -> dict[int, int]:
    fills, restart = {}, 0
    for _ in range(outline.varint()):
        restart += outline.varint()
        fills[restart] = outline.varint()
    return fills


def picture(header_bytes: bytes, coded: Reader, outline: Reader, is_lenient: bool) -> bytes:
    headers, strips = Headers(header_bytes, is_lenient), []
    flags, rows, strip_rows = (outline.varint() for _ in range(3))
    for top in range(0, rows, strip_rows):
        bottom = min(rows, top + strip_rows)
        shapes = [(one.steps, (bottom - top) * one.down, headers.mcu_columns * one.across)
                  for one in headers.components]
        data, is_strong = coded.take(outline.varint()), bool(flags & 1)
        planes = decode_rows(data, shapes) if is_lenient and not is_strong else decode_strip(data, is_strong, shapes)
        states = [read_state(outline, scan) for scan in headers.scans]
        strips.append(Strip(top, bottom, planes, states))
    out, done = b"", 0
    for number, scan in enumerate(headers.scans):
        writer = ScanWriter(headers, scan, "0" if flags & 2 else "1", read_fills(outline) if flags & 4 else {})
        covered = [strip.states[number].covered for strip in strips[1:]] + [0]
        for strip, next_covered in zip(strips, covered):
            writer.write_strip(strip, strip.states[number], next_covered)
        writer.pad()
        out += header_bytes[done:scan.end] + writer.done
        done = scan.end
    return out + header_bytes[done:]


def jpeg(parameters: Reader, streams: Streams, size: int, is_lenient: bool = True) -> bytes:
    outlines, headers, coded = streams[2:]

    def fill(items: list[bytearray]) -> None:
        for item in items:
            own_headers, own_coded, outline = (stream.take(outlines.varint()) for stream in (headers, coded, outlines))
            item[:] = picture(own_headers, Reader(own_coded), Reader(outline), is_lenient)[:len(item)]
    return restore_items(streams, fill)


SPLITS: dict[int, Split] = {27: partial(jpeg, is_lenient=False), 33: jpeg}

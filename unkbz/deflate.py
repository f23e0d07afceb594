"""docs/format/deflate.md. The matcher is the encoders' own plain search, so it is the oracle of kbzip's quick one."""

from __future__ import annotations

from collections import defaultdict

from .basics import AdaptiveBits, RangeDecoder, Reader, Streams
from .deflate_codes import FIXED, bits_of, codes, length_symbol, read_header, symbol_of, to_bytes, usual_header

# For levels 1 to 9.
EFFORTS = [(4, 4, 8, 4), (4, 5, 16, 8), (4, 6, 32, 32), (4, 4, 16, 16), (8, 16, 32, 32), (8, 16, 128, 128),
           (8, 32, 128, 256), (32, 128, 258, 1024), (32, 258, 258, 4096)]
# A length and a distance.
Token = tuple[int, int]
LITERAL = (1, 0)


class Matcher:
    def __init__(self, text: bytes, position: int, first: int, second: int) -> None:
        self.text, self.position = text, position
        self.ahead: Token | None = None
        self.level, self.strategy = first % 16, first // 16
        self.hash_bits, self.window = second % 16 + 8, 2**(second // 16 + 8)
        self.good, self.lazy, self.nice, self.tries = EFFORTS[self.level - 1]
        self.inserted = 0
        self.chains: dict[int, list[int]] = defaultdict(list)

    def hash(self, at: int) -> int:
        a, b, c = self.text[at:at + 3].ljust(3, b"\0")
        shift = (self.hash_bits + 2) // 3
        return (a << 2 * shift ^ b << shift ^ c) % (1 << self.hash_bits)

    def insert_up_to(self, end: int) -> None:
        for at in range(max(self.inserted, 1), end):
            self.chains[self.hash(at)].append(at)
        self.inserted = max(self.inserted, end)

    def candidates(self, at: int, tries: int) -> list[int]:
        """Their distances, the nearest first."""
        self.insert_up_to(at)
        return [at - place for place in self.chains[self.hash(at)][:-tries - 3:-1] if place < at][:tries]

    def agreement(self, at: int, distance: int, most: int = 258) -> int:
        length, most = 0, min(most, len(self.text) - at)
        while length < most and self.text[at + length] == self.text[at + length - distance]:
            length += 1
        return length

    def search(self, at: int, to_beat: int) -> Token:
        best, farthest = LITERAL, self.window - 262
        for number, distance in enumerate(self.candidates(at, self.tries // (4 if to_beat >= self.good else 1))):
            if distance > farthest or (distance == farthest and number):
                break
            if (length := self.agreement(at, distance)) > max(to_beat, best[0]):
                best = (length, distance)
                if length >= self.nice:
                    break
        is_poor = (self.strategy == 1 and best[0] < 6) or (best[0] == 3 and best[1] > 4096)
        return LITERAL if is_poor and self.level >= 4 else best

    def predict(self) -> tuple[Token, int]:
        """Returns the token and the longest length."""
        if self.strategy >= 2:
            length = self.agreement(self.position, 1) if self.strategy == 2 and self.position else 0
            return ((length, 1), length) if length >= 3 else (LITERAL, 1)
        here, self.ahead = self.ahead or self.search(self.position, 2), None
        if here != LITERAL and self.level >= 4 and here[0] < self.lazy:
            if (following := self.search(self.position + 1, here[0])) != LITERAL:
                self.ahead = following
        return LITERAL if self.ahead else here, here[0]

    def advance(self, token: Token) -> None:
        if token != LITERAL:
            self.ahead = None
        if self.level < 4 and token[0] > self.lazy:
            self.insert_up_to(self.position + 1)
            self.inserted = self.position + token[0]
        self.position += token[0]


class Corrections:
    def __init__(self, coded: bytes) -> None:
        self.decoder, self.was_wrong = RangeDecoder(Reader(coded)), 0
        self.bit = AdaptiveBits(self.decoder).bit

    def even_bits(self, count: int) -> int:
        return sum(self.decoder.bit(32768) << i for i in reversed(range(count)))

    def correct(self, matcher: Matcher, token: Token, longest: int) -> Token:
        c, m = min(longest, 15), token != LITERAL
        self.was_wrong = self.bit(6, "wrong", self.was_wrong, m, c)
        if not self.was_wrong:
            return token
        if m and self.bit(5, "literal", c):
            return LITERAL
        length = longest
        if not self.bit(5, "longest", m, c):
            node = 1
            while node < 256:
                node = 2 * node + self.bit(4, "length", c, node)
            length = node - 253
        width = 0
        while width < 13 and self.bit(5, "width", (length > longest) - (length < longest), width):
            width += 1
        if width == 0:
            return length, 1 + self.even_bits(15)
        rank, at = 2**(width - 1) + self.even_bits(width - 1), matcher.position
        return length, [d for d in matcher.candidates(at, 4096) if matcher.agreement(at, d, length) == length][rank - 1]


def block_bits(matcher: Matcher, corrections: Corrections | None, flags: int, count: int,
               odd_header: bytes | None) -> str:
    spelled: list[list[tuple[int, str]]] = []
    while len(spelled) < count and matcher.position < len(matcher.text):
        token, longest = matcher.predict()
        token = corrections.correct(matcher, token, longest) if corrections else token
        literal = [(matcher.text[matcher.position], "")]
        spelled.append(literal if token == LITERAL else [length_symbol(token[0]), symbol_of(token[1] - 1, 1)])
        matcher.advance(token)
    spelled.append([(256, "")])
    header, lengths = "", FIXED
    if flags % 4 == 2:
        symbols = ([token[i][0] for token in spelled if i < len(token)] for i in range(2))
        header, lengths = read_header(odd_header or usual_header(*symbols))
    tables = [codes(own) for own in lengths]
    return header + "".join(table[symbol] + extra for token in spelled for table, (symbol, extra) in zip(tables, token))


def remake(outline: Reader, corrections: Reader, text: bytes, history: int) -> bytes:
    first, second, first_bit, last_bits = outline.take(4)
    matcher, blocks = Matcher(text, history, first, second), []
    while outline.left():
        flags = outline.number()
        count = 2**32 if flags & 16 else outline.varint()
        padding = outline.number() if flags % 4 == 0 else 0
        blocks.append((flags, count, padding, corrections.take(outline.varint()) if flags & 8 else None))
    decoder, bits = Corrections(corrections.rest()) if corrections.left() else None, "0" * first_bit
    for flags, count, padding, odd_header in blocks:
        bits += bits_of(flags >> 2, 1) + bits_of(flags, 2)
        if flags % 4:
            bits += block_bits(matcher, decoder, flags, count, odd_header)
            continue
        stored = text[matcher.position:matcher.position + count]
        bits += bits_of(padding, -len(bits) % 8) + bits_of(len(stored), 16) + bits_of(~len(stored), 16)
        bits += "".join(bits_of(byte, 8) for byte in stored)
        matcher.position, matcher.ahead = matcher.position + len(stored), None
    return to_bytes(bits + bits_of(last_bits, -len(bits) % 8))[1 if first_bit else 0:]


def deflate(parameters: Reader, streams: Streams, size: int) -> bytes:
    piece_map, all_corrections, rest, *plains = streams
    out = bytearray()
    while piece_map.left():
        plain = plains[piece_map.varint()]
        history, is_stated = divmod(piece_map.varint(), 2)
        plain.take(history * is_stated)
        corrections, outline = all_corrections.take(piece_map.varint()), piece_map.take(piece_map.varint())
        runs = [piece_map.varint() for _ in range(2 * piece_map.varint() - 1)]
        text = plain.data[plain.at - history:plain.at] + plain.take(piece_map.varint())
        remade = Reader(remake(Reader(outline), Reader(corrections), text, history))
        for i, length in enumerate(runs):
            out += (remade if i % 2 else rest).take(length)
        out += remade.rest()
    return out + rest.rest()


SPLITS = {12: deflate}

"""docs/format/cm.md"""

from bisect import bisect_left
from collections import defaultdict
from operator import mul
from typing import Any

from .basics import RangeDecoder, Reader, logistic, require, signed
from .cm_contexts import Contexts, mix

UPPER = logistic(4271771996, 2048)
CHANCES = [65536 - probability for probability in UPPER[:0:-1]] + UPPER
STRETCH = [bisect_left(CHANCES, 16 * part + 8) - 2047 for part in range(4096)]
# The zeros and the ones that were seen, and the last of them.
History = tuple[int, int, int]
# A check, and then a history for each node of a half byte.
Slot = list[Any]
NOTHING = (0, 0, 0)


def clamp(value: int, most: int = 2047) -> int:
    return max(-most, min(value, most))


def squash(logit: int) -> int:
    return CHANCES[2047 + logit]


def history_after(history: History, bit: int) -> History:
    other = history[1 - bit]
    other = other if other <= 3 else 3 + sum(other > limit for limit in (4, 6, 10, 20))
    own = min(history[bit] + 1, (44, 26, 14, 10, 8, 7, 6, 6)[other])
    return (other, own, 1) if bit else (own, other, 0)


class Counter:
    def __init__(self, value: int = 2 ** 21, count: int = 0) -> None:
        self.value, self.count = value, count

    def logit(self) -> int:
        return STRETCH[self.value >> 10]

    def learn(self, bit: int, most: int) -> None:
        self.value += ((2**22 - 1) * bit - self.value) * (131072 // (2 * self.count + 3) % 65536) >> 16
        self.count += self.count < most


class Match:
    def __init__(self, text: bytes, shortest: int, bits: int) -> None:
        self.text, self.shortest, self.bits = text, shortest, bits
        self.latest: dict[int, int] = {}
        self.source = self.length = self.misses = self.expected = self.state = 0

    def update(self) -> None:
        text, n, hashed = self.text, len(self.text), 0
        if self.source:
            is_right = text[self.source] == text[-1]
            self.length, self.misses = self.length + 1 if is_right else 0, (2 * self.misses + 1 - is_right) % 65536
            self.source = 0 if bin(self.misses).count("1") > 8 else self.source + 1
        for byte in text[-self.shortest:]:
            hashed = hashed * 0x2F0B4C47 + byte
        slot = hashed * 0x9E3779B1 % 2**32 >> (32 - self.bits)
        candidate, self.latest[slot] = self.latest.get(slot, 0), n
        if candidate not in (0, self.source) and self.length < 32:
            length = 0
            while length < min(candidate, 32) and text[candidate - 1 - length] == text[n - 1 - length]:
                length += 1
            if length >= self.shortest and length > self.length:
                self.source, self.length, self.misses = candidate, length, 0
        self.expected = 1 + text[self.source] if self.source else 0
        level = self.length if self.length < 16 else min(31, 11 + self.length.bit_length())
        self.state = 4 * level + min(3, bin(self.misses).count("1"))


class Model:
    def __init__(self, reader: Reader, size: int) -> None:
        model, row, self.text = reader.varint(), reader.varint(), bytearray()
        self.decoder, self.contexts = RangeDecoder(reader), Contexts(self.text, model, row)
        self.line_bits, self.bits = max(10, min(size.bit_length() + 1, 22)), max(12, min(size.bit_length(), 22))
        self.matches = [Match(self.text, shortest, self.bits) for shortest in ((12, 24) if model == 3 else (5, 12))]
        self.lines: dict[int, list[Slot]] = defaultdict(lambda: [[0] + [NOTHING] * 15 for _ in range(4)])
        self.counters: dict[object, Counter] = defaultdict(Counter)
        self.by_history: dict[object, Counter] = {}
        self.weights: dict[object, list[int]] = defaultdict(lambda: [10000] * 13 + [0] * 13 + [10000] * 5 + [0])
        self.final_weights: dict[int, list[int]] = defaultdict(lambda: [21845] * 3)
        self.points: dict[int, list[int]] = defaultdict(lambda: [squash(clamp(128 * i)) for i in range(-16, 17)])

    def slot(self, hashed: int) -> Slot:
        line = self.lines[hashed >> (32 - self.line_bits)]
        slot = next((slot for slot in line if slot[0] == hashed % 256), None)
        if slot is None:
            slot = min(line, key=lambda slot: int(slot[1][0] + slot[1][1]))
            slot[:] = [hashed % 256] + [NOTHING] * 15
        return slot

    def history_counter(self, i: int, history: History) -> Counter:
        if (i, history) not in self.by_history:
            self.by_history[i, history] = Counter((3 * history[1] + 1 << 22) // (3 * sum(history[:2]) + 2), 6)
        return self.by_history[i, history]

    def mix_and_decode(self, inputs: list[int], sets: list[list[int]], match_set: int, pair: int) -> int:
        final, rate = self.final_weights[match_set], 5 + 65536 * 24 // (65536 + len(self.text))
        logits = [clamp(signed(sum((w >> 4) * x for w, x in zip(weights, inputs)), 32) >> 12) for weights in sets]
        logit = clamp(sum(map(mul, final, logits)) >> 16)
        points, (point, between) = self.points[pair % 8192], divmod(logit + 2048, 128)
        corrected = (points[point] * (128 - between) + points[point + 1] * between) // 128
        bit = self.decoder.bit(max(1, min((3 * squash(logit) + corrected) // 4, 65535)))
        target = 65535 * bit
        points[point + between // 64] += int((target - points[point + between // 64]) / 64)
        for i, weights in enumerate(sets):
            final[i] = clamp(final[i] + (logits[i] * (target - squash(logit)) + 65536 >> 17), 2**20)
            error = int((target - squash(logits[i])) * rate / 16)
            weights[:] = [w + (x * error + 32768 >> 16) for w, x in zip(weights, inputs)]
        return bit

    def next_bit(self, slots: list[Slot], counted: int, known: int, node: int) -> int:
        done, last = known.bit_length() - 1, self.text[-1] if self.text else 0
        histories = [slot[node] for slot in slots]
        learned = [self.history_counter(i, history) for i, history in enumerate(histories)]
        seen = [history != NOTHING for history in histories]
        inputs = [counter.logit() * is_seen for counter, is_seen in zip(learned, seen)]
        inputs += [((counter.value >> 6) - 32768 >> 6) * is_seen for counter, is_seen in zip(learned, seen)]
        direct = [self.counters[name] for name in (("A", known), ("B", last, known), ("C", counted, node))]
        inputs += [counter.logit() for counter in direct]
        match_set = 0
        for i, match in enumerate(self.matches):
            predicted = match.expected + 255 >> (7 - done)
            holds = match.expected != 0 and predicted // 2 == known
            if holds:
                learned.append(self.counters["M", i, match.state, predicted % 2])
            inputs.append(learned[-1].logit() if holds else 0)
            match_set = 3 * match_set + holds * (1 if match.state < 64 else 2)
        names = ("A", known), ("B", self.contexts.selector), ("C", sum(seen), match_set, done)
        bit = self.mix_and_decode(inputs + [256], [self.weights[name] for name in names], match_set, 256 * last + known)
        for counter, most in zip(direct + learned, [60, 255] + [1023] * 16):
            counter.learn(bit, most)
        for slot, history in zip(slots, histories):
            slot[node] = history_after(history, bit)
        return bit

    def next_byte(self) -> None:
        known = 1
        for _ in range(2):
            slots = [self.slot(mix(hashed, 256 * i + known)) for i, hashed in enumerate(self.contexts.hashes)]
            counted, node = mix(self.contexts.counted, known) >> (36 - self.bits), 1
            while node < 16:
                bit = self.next_bit(slots, counted, known, node)
                known, node = 2 * known + bit, 2 * node + bit
        self.text.append(known - 256)
        for match in self.matches:
            match.update()
        self.contexts.update(self.matches[1].expected or self.matches[0].expected)


def decode_cm(packed: bytes, size: int) -> bytes:
    reader = Reader(packed)
    model = Model(reader, size)
    while len(model.text) < size:
        model.next_byte()
    require(not reader.left())
    return model.text

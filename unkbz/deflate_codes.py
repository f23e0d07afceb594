"""docs/format/deflate.md: the Huffman codes of a block."""

from collections import Counter
from collections.abc import Iterable, Iterator

from .basics import Bits

HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]
RUNS = {16: (3, 2), 17: (3, 3), 18: (11, 7)}
FIXED = [8] * 144 + [9] * 112 + [7] * 24 + [8] * 8, [5] * 32


def bits_of(value: int, count: int) -> str:
    """A text of 0 and 1, in the order of the stream."""
    return "".join(str(value >> i & 1) for i in range(count))


def to_bytes(bits: str) -> bytes:
    return int(bits[::-1] or "0", 2).to_bytes((len(bits) + 7) // 8, "little")


def codes(lengths: Iterable[int]) -> dict[int, str]:
    result, code = {}, 0
    for length in range(1, 16):
        for symbol in (symbol for symbol, own in enumerate(lengths) if own == length):
            result[symbol] = format(code, f"0{length}b")
            code += 1
        code *= 2
    return result


def symbol_of(offset: int, step_bits: int) -> tuple[int, str]:
    extra = max(offset.bit_length() - step_bits - 1, 0)
    return (extra << step_bits) + (offset >> extra), bits_of(offset, extra)


def length_symbol(length: int) -> tuple[int, str]:
    symbol, extra = (28, "") if length == 258 else symbol_of(length - 3, 2)
    return 257 + symbol, extra


def read_header(data: bytes) -> tuple[str, tuple[list[int], list[int]]]:
    """Returns the header's bits, and the two lists of lengths."""
    reader = Bits(data)
    literals, distances, stated = reader.take(5) + 257, reader.take(5) + 1, reader.take(4) + 4
    own = {symbol: reader.take(3) for symbol in HEADER_ORDER[:stated]}
    symbols = {code: symbol for symbol, code in codes([own.get(symbol, 0) for symbol in range(19)]).items()}
    lengths: list[int] = []
    while len(lengths) < literals + distances:
        code = ""
        while code not in symbols:
            code += str(reader.take(1))
        symbol = symbols[code]
        if symbol < 16:
            lengths.append(symbol)
        else:
            lengths += [lengths[-1] if symbol == 16 else 0] * (RUNS[symbol][0] + reader.take(RUNS[symbol][1]))
    return bits_of(int.from_bytes(data, "little"), reader.at), (lengths[:literals], lengths[literals:])


def code_lengths(counts: Counter[int], longest: int) -> list[int]:
    heap = sorted(counts)
    keys = {symbol: (counts[symbol], 0) for symbol in heap}
    while len(heap) < 2:
        heap.append(heap[-1] + 1 if heap and heap[-1] < 2 else 0)
        keys[heap[-1]] = (1, 0)

    def sink(at: int) -> None:
        while (child := 2 * at + 1) < len(heap):
            child += child + 1 < len(heap) and keys[heap[child + 1]] <= keys[heap[child]]
            if keys[heap[at]] <= keys[heap[child]]:
                return
            heap[at], heap[child], at = heap[child], heap[at], child

    for at in reversed(range(len(heap) // 2)):
        sink(at)
    lengths = [0] * (max(heap) + 1)
    parents: dict[int, int] = {}
    while len(heap) > 1:
        first, heap[0] = heap[0], heap.pop()
        sink(0)
        second, joint = heap[0], 1000 + len(parents)
        parents[first] = parents[second] = heap[0] = joint
        keys[joint] = (keys[first][0] + keys[second][0], max(keys[first][1], keys[second][1]) + 1)
        sink(0)
    depths, too_deep = {heap[0]: 0}, 0
    for node in reversed(parents):
        too_deep += depths[parents[node]] == longest
        depths[node] = min(depths[parents[node]] + 1, longest)
    leaves = [node for node in parents if node < 1000]
    per_length = Counter(depths[leaf] for leaf in leaves)
    for _ in range(0, too_deep, 2):
        length = max(length for length in range(longest) if per_length[length])
        per_length.update({length: -1, length + 1: 2})
        per_length[longest] -= 1
    for leaf, length in zip(leaves, sorted(per_length.elements(), reverse=True)):
        lengths[leaf] = length if too_deep else depths[leaf]
    return lengths


def spell_lengths(lengths: list[int]) -> Iterator[tuple[int, str]]:
    at = 0
    while at < len(lengths):
        value, count = lengths[at], 1
        lead = int(value != 0 and (at == 0 or lengths[at - 1] != value))
        while count < (6 + lead if value else 138) and lengths[at + count:at + count + 1] == [value]:
            count += 1
        at += count
        spelled = count if count < 3 + lead else lead
        yield from [(value, "")] * spelled
        if spelled < count:
            symbol = 16 if value else 17 if count <= 10 else 18
            yield symbol, bits_of(count - spelled - RUNS[symbol][0], RUNS[symbol][1])


def usual_header(literal_symbols: Iterable[int], distance_symbols: Iterable[int]) -> bytes:
    literals, distances = code_lengths(Counter(literal_symbols), 15), code_lengths(Counter(distance_symbols), 15)
    spelled = [*spell_lengths(literals), *spell_lengths(distances)]
    lengths = code_lengths(Counter(symbol for symbol, _ in spelled), 7)
    stated = [(lengths + [0] * 19)[symbol] for symbol in HEADER_ORDER]
    while len(stated) > 4 and not stated[-1]:
        stated.pop()
    own_codes = codes(lengths)
    return to_bytes(bits_of(len(literals) - 257, 5) + bits_of(len(distances) - 1, 5) + bits_of(len(stated) - 4, 4)
                    + "".join(bits_of(length, 3) for length in stated)
                    + "".join(own_codes[symbol] + extra for symbol, extra in spelled))

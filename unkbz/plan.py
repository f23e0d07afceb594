"""docs/format/container.md: the plan, and decoding a window."""

from collections.abc import Callable

from .basics import Reader, check, require
from .history import History
from .layout import fill, read_headers, read_repeats, read_segments
from .registry import CODECS, SPLITS

NEWER = "it needs a newer release"


def read_node(plan: Reader) -> tuple[int, bool, Callable[[Reader], bytes]]:
    """Returns the size of the node's leaves, whether it is split, and a function that makes its bytes from them."""
    size, split = plan.varint(), plan.number()
    if split == 0:
        return size, False, lambda leaves: leaves.take(size)
    require(split in SPLITS, NEWER)
    parameters = plan.take(plan.varint())
    children = [read_node(plan) for _ in range(plan.varint())]

    def undo(leaves: Reader) -> bytes:
        out = SPLITS[split](Reader(parameters), [Reader(make(leaves)) for _, _, make in children], size)
        require(len(out) == size)
        return out

    return sum(child[0] for child in children), True, undo


def read_megablock(plan: Reader, payload: Reader, version: int) -> Reader:
    leaf_size, is_split, undo = read_node(plan)
    content_check = plan.number(4) if version > 1 and is_split else None
    leaves = bytearray()
    while len(leaves) < leaf_size:
        codec, size, packed = plan.number(), plan.varint(), payload.take(plan.varint())
        require(codec < len(CODECS), NEWER)
        require(plan.number(4) == check(packed), "a block is damaged")
        block = CODECS[codec](packed, size)
        require(version == 1 or is_split or plan.number(4) == check(block), "a block is damaged")
        leaves += block
    out = undo(Reader(leaves))
    require(content_check is None or content_check == check(out), "a megablock is damaged")
    return Reader(out)


def decode_window(size: int, plan: Reader, payload: Reader, history: History) -> bytes:
    version = 1 if plan.data[0] else 2
    if version > 1:
        plan.take(1)
        plan.varint()  # The expansion, which only a decoder that minds its memory needs.
    history.read_from(plan)
    count, segments = plan.varint(), read_segments(plan, size)
    repeat_map = read_megablock(plan, payload, version)
    holes = read_repeats(repeat_map) + history.far_repeats(repeat_map) if repeat_map.left() else []
    headers = read_headers(read_megablock(plan, payload, version)) if version > 1 else []
    require(not headers or plan.varint() == sum(header.length for header in headers))
    megablocks = [read_megablock(plan, payload, version) for _ in range(count)]
    require(not plan.left() and not payload.left() and not repeat_map.left())
    return fill(segments, holes + headers, megablocks)

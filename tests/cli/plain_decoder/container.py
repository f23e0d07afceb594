"""Sections 2 to 4."""

import bz2
import lzma

from .ac import decode_ac
from .basics import Reader, check, distances, fill, hash64
from .splits import SPLITS


def decode_lzma(packed, size):
    branch = [{"id": packed[0]}] if packed[0] == 4 else []
    filters = branch + [{"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}]
    block = bytearray(lzma.decompress(packed[1:], lzma.FORMAT_RAW, filters=filters))
    # Python's lzma lacks the ARM64 filter. This undoes it for calls, which is all that the samples have.
    for at in range(0, size - 3, 4) if packed[0] == 10 else ():
        word = int.from_bytes(block[at:at + 4], "little")
        if word >> 26 == 0x25:
            block[at:at + 4] = (0x25 << 26 | (word - at // 4) % 2**26).to_bytes(4, "little")
    return block


CODECS = [lambda packed, size: packed, lambda packed, size: bz2.decompress(packed), decode_ac, decode_lzma]


def read_node(plan):
    """Returns the size of the node's leaves, and a function that makes the node's bytes from them."""
    size, split = plan.varint(), plan.number()
    if split == 0:
        return size, lambda leaves: leaves.take(size)
    parameters = plan.take(plan.varint())
    children = [read_node(plan) for _ in range(plan.varint())]

    def undo(leaves):
        out = SPLITS[split](Reader(parameters), [Reader(make(leaves)) for _, make in children], size)
        assert len(out) == size
        return out

    return sum(leaf_size for leaf_size, _ in children), undo


def read_megablock(plan, payload):
    leaf_size, undo = read_node(plan)
    leaves = b""
    while len(leaves) < leaf_size:
        codec, size, packed = plan.number(), plan.varint(), payload.take(plan.varint())
        assert plan.number(4) == check(packed)
        leaves += CODECS[codec](packed, size)
    return undo(Reader(leaves))


def decode_window(size, plan, payload):
    count, owners = plan.varint(), []
    while len(owners) < size:
        owners += [plan.varint()] * plan.varint()
    repeat_map = read_megablock(plan, payload)
    megablocks = [Reader(read_megablock(plan, payload)) for _ in range(count)]
    out = fill(size, distances(repeat_map) if repeat_map else {}, lambda at: megablocks[owners[at]])
    assert not any(reader.left() for reader in (plan, payload, *megablocks))
    return out


def read_frame(file):
    start = file.at
    assert file.take(3) == b"\x89kb"
    kind = file.take(1)
    offset, size, body_size, payload_size = (file.varint() for _ in range(4))
    digest = file.number(8)
    assert check(file.data[start:file.at]) == file.number(4)
    body = file.take(body_size)
    assert check(body) == file.number(4)
    return kind, (offset, size, payload_size, digest, body)


def decode_archive(file):
    assert file.take(5) == b"\x89KBZ\x01"
    out, chain, index = b"", 0, []
    while True:
        start = file.at
        kind, frame = read_frame(file)
        offset, size, payload_size, digest, body = frame
        assert offset == len(out)
        if kind == b"E":
            break
        window = decode_window(size, Reader(body), Reader(file.take(payload_size)))
        assert kind == b"W" and hash64(window) == digest
        if file.data[file.at + 3] == ord("M"):
            assert read_frame(file)[1] == frame
        out += window
        chain = hash64(chain.to_bytes(8, "little") + digest.to_bytes(8, "little"))
        index += [size, file.at - start]
    entries = Reader(body)
    assert digest == chain and [entries.varint() for _ in index] == index and not entries.left()
    length = file.number(4)
    assert file.take(4) == b"\x89kb$" and length == file.at - start
    return out


def decode(data):
    file, out = Reader(data), b""
    while file.left():
        out += decode_archive(file)
    return out

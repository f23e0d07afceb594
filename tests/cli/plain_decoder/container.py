"""docs/format/container.md"""

from .basics import Reader, check, hash64
from .layout import distances, fill, header_bytes, read_segments
from .registry import CODECS, SPLITS


def read_node(plan):
    """Returns the size of the node's leaves, whether it is split, and a function that makes its bytes from them."""
    size, split = plan.varint(), plan.number()
    if split == 0:
        return size, False, lambda leaves: leaves.take(size)
    parameters = plan.take(plan.varint())
    children = [read_node(plan) for _ in range(plan.varint())]

    def undo(leaves):
        out = SPLITS[split](Reader(parameters), [Reader(make(leaves)) for _, _, make in children], size)
        assert len(out) == size
        return out

    return sum(child[0] for child in children), True, undo


def read_megablock(plan, payload, version):
    leaf_size, is_split, undo = read_node(plan)
    content_check = plan.number(4) if version > 1 and is_split else None
    leaves = b""
    while len(leaves) < leaf_size:
        codec, size, packed = plan.number(), plan.varint(), payload.take(plan.varint())
        assert plan.number(4) == check(packed)
        block = CODECS[codec](packed, size)
        assert version == 1 or is_split or plan.number(4) == check(block)
        leaves += block
    out = undo(Reader(leaves))
    assert content_check in (None, check(out))
    return out


def decode_window(size, plan, payload):
    version = 1 if plan.data[0] else 2
    if version > 1:
        plan.take(1)
        plan.varint()  # The expansion, which only a decoder that minds its memory needs.
    count, owners = plan.varint(), read_segments(plan, size)
    repeat_map = read_megablock(plan, payload, version)
    headers = header_bytes(read_megablock(plan, payload, version)) if version > 1 else {}
    assert not headers or plan.varint() == len(headers)
    megablocks = [Reader(read_megablock(plan, payload, version)) for _ in range(count)]
    assert not plan.left() and not payload.left()
    return fill(owners, distances(repeat_map) if repeat_map else {}, headers, megablocks)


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


def check_correction(body, before):
    """`before` is the window up to the frame."""
    covered_size, mirror_size = body.varint(), body.varint()
    assert covered_size + mirror_size == len(before)
    sectors = [before[at:min(at + 64, covered_size)].ljust(64, b"\0") for at in range(0, covered_size, 64)]
    count = body.left() // 80
    for stripe in range(count):
        parity = hash_sum = weighted_sum = 0
        for weight, sector in enumerate(sectors[stripe::count], 1):
            parity ^= int.from_bytes(sector, "little")
            hash_sum += hash64(sector)
            weighted_sum += weight * hash64(sector)
        assert (body.number(64), body.number(8), body.number(8)) == (parity, hash_sum % 2**64, weighted_sum % 2**64)


def decode_archive(file):
    assert file.take(5) in (b"\x89KBZ\x01", b"\x89KBZ\x02")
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
        while file.data[file.at + 3:file.at + 4].islower():
            before = file.data[start:file.at]
            kind, skipped = read_frame(file)
            if kind == b"c":
                check_correction(Reader(skipped[-1]), before)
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
        file = Reader(file.rest().lstrip(b"\0"))
    return out

"""docs/format/code.md"""

from .basics import Reader, Streams, signed

ADDRESSING = bytes.fromhex("10 11 28 39 3B 6F 80 83 89 8B 8D C6 C7 FF")


def undo_arm64(code: bytes) -> bytes:
    code = bytearray(code)
    for at in range(0, len(code) - 3, 4):
        word = int.from_bytes(code[at:at + 4], "little")
        page = signed(word >> 29 & 3 | word >> 3 & 0x1FFFFC, 21)
        if word >> 26 == 0x25:
            word = 0x25 << 26 | (word - at // 4) % 2**26
        elif word & 0x9F000000 == 0x90000000 and page == signed(page, 18):
            page = signed(page - at // 4096, 18)
            word = word & 0x9F00001F | (page & 3) << 29 | (page & 0x1FFFFC) << 3
        code[at:at + 4] = word.to_bytes(4, "little")
    return code


def branches(parameters: Reader, streams: Streams, size: int) -> bytes:
    method = parameters.varint()
    if method == 2:
        return undo_arm64(streams[0].rest())
    out, byte = bytearray(), 0
    while len(out) < size:
        before, byte = byte, streams[0].number()
        out.append(byte)
        stream = 1 if byte == 0xE8 else 2 if byte & 0xC7 == 5 and before in ADDRESSING else 0
        if stream and size - len(out) >= 4:
            operand = int.from_bytes(streams[stream * method].take(4), "big", signed=True)
            if operand == signed(operand, 25):
                operand = signed(operand - len(out), 25)
            out += operand.to_bytes(4, "little", signed=True)
    return out


SPLITS = {23: branches}

"""The numbers of docs/format/README.md."""

import bz2
import lzma
from collections.abc import Callable

from . import (code, deflate, elf, floats, indexes, instructions, items, jpeg, layout, planes, records, samples,
               sequences, sqlite, tar, text, wasm)
from .ac import decode_ac
from .basics import Split
from .cm import decode_cm
from .integers import decode_integers


def decode_lzma(packed: bytes, size: int) -> bytes:
    branch = [{"id": lzma.FILTER_X86}] if packed[0] == 4 else []
    filters = branch + [{"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}]
    block = lzma.decompress(packed[1:], lzma.FORMAT_RAW, filters=filters)
    return code.undo_arm64(block) if packed[0] == 10 else block


CODECS: list[Callable[[bytes, int], bytes]] = [
    lambda packed, size: packed, lambda packed, size: bz2.decompress(packed), decode_ac, decode_lzma, decode_integers,
    decode_cm]

# The module for each page of the format lists its own splits.
PAGES = (code, deflate, elf, floats, indexes, instructions, items, jpeg, layout, planes, records, samples, sequences,
         sqlite, tar, text, wasm)
SPLITS: dict[int, Split] = {number: undo for page in PAGES for number, undo in page.SPLITS.items()}

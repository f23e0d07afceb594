"""The numbers of docs/format/README.md."""

import bz2
import lzma
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from . import code
from .ac import decode_ac
from .cm import decode_cm
from .integers import decode_integers


def decode_lzma(packed, size):
    branch = [{"id": packed[0]}] if packed[0] == 4 else []
    filters = branch + [{"id": lzma.FILTER_LZMA2, "dict_size": max(size, 4096)}]
    block = lzma.decompress(packed[1:], lzma.FORMAT_RAW, filters=filters)
    return code.undo_arm64(block) if packed[0] == 10 else block


CODECS = [lambda packed, size: packed, lambda packed, size: bz2.decompress(packed), decode_ac, decode_lzma,
          decode_integers, decode_cm]

# The module for each page of the format lists its own splits.
PAGES = [import_module(f".{module.name}", __package__) for module in iter_modules([str(Path(__file__).parent)])
         if module.name not in ("registry", "container")]
SPLITS = {number: undo for page in PAGES for number, undo in getattr(page, "SPLITS", {}).items()}

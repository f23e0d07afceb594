"""The numbers of docs/format/README.md."""

import bz2
import lzma

from . import code, deflate, floats, layout, planes, records, samples, sequences, tar, text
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

SPLITS = {
    1: text.numeric, 2: text.lines, 3: text.numbers, 4: text.fields, 5: text.utf16, 6: planes.planes, 7: planes.swap,
    8: layout.repeats, 9: text.returns, 10: layout.layout, 11: tar.tar, 12: deflate.deflate, 13: records.records,
    14: records.records, 15: records.phrases, 16: sequences.fasta, 17: sequences.fastq, 18: sequences.bases,
    19: samples.samples, 20: samples.scanlines, 21: floats.ranks, 22: floats.floats, 23: code.branches,
    24: floats.decimals, 25: sequences.qualities,
}

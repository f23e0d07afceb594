"""kbzip, a parallel, content-aware compressor, in the shape of the standard bz2 module.

It reads .kbz, .bz2 and .lz. It writes .kbz unless an option, a file's suffix or a class's name says otherwise. Options
are keywords with the command line's names and values, such as codec="ac", format="bz2", threads=4 or extreme=True.
"""

from . import _native
from ._errors import (
    DamagedError,
    Error,
    NewerFormatError,
    OptionError,
    ResourceError,
    TruncatedError,
    UnknownFormatError,
)
from ._file import BZ2File, KbzipFile, open
from ._folders import Member, extract, members, pack, test
from ._register import register
from ._whole import compress, decompress, info, make_index
from ._streams import BZ2Compressor, Compressor, Decompressor

__version__ = _native.version()

# So that "import kbzip as bz2" works.
BZ2Decompressor = Decompressor

__all__ = [
    "BZ2Compressor", "BZ2Decompressor", "BZ2File", "Compressor", "DamagedError", "Decompressor", "Error", "KbzipFile",
    "Member", "NewerFormatError", "OptionError", "ResourceError", "TruncatedError", "UnknownFormatError", "compress",
    "decompress", "extract", "info", "make_index", "members", "open", "pack", "register", "test",
]

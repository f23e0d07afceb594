"""A slow, plain decoder that follows docs/format/ step by step, with nothing but Python's standard library.

It is a test of those pages, and a way to open an archive where kbzip does not run. Most modules are named after the
page that they follow.
"""

from io import BytesIO
from pathlib import Path

from .bases import Bases
from .container import decode_file

__all__ = ["decode"]


def decode(archive: bytes, base_folder: Path = Path()) -> bytes:
    return b"".join(decode_file(BytesIO(archive), Bases([base_folder]).open))

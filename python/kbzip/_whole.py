"""Functions that take a whole input."""

from __future__ import annotations

import io
import json
import os
import shutil
import tempfile
from typing import IO, Any

from . import _native
from ._options import Buffer, Option, beside, bytes_of, settings_of
from ._sources import Path, Source, index_path


def compress(data: Buffer, compresslevel: int | None = None, **options: Option) -> bytes:
    """Compresses any buffer, on all threads."""
    return _native.compress(bytes_of(data), settings_of(options, compresslevel))


def decompress(data: Buffer, **options: Option) -> bytes:
    """Decodes one or more archives of any formats. A small one can hold a huge result: stream what you do not trust."""
    view = bytes_of(data)
    return _native.decompress(view, settings_of(options)) if view else b""


def info(archive: str | os.PathLike[Any] | IO[bytes] | Buffer, **options: Option) -> dict[str, Any]:
    """What `kbzip --info --json` prints, for a path, a binary file or the archive's bytes."""
    def describe(file: IO[bytes], name: bytes) -> dict[str, Any]:
        source = Source(file)
        settings = settings_of(beside(options, getattr(file, "name", None)))
        described: dict[str, Any] = json.loads(_native.info(source.read_at, source.size(), name, settings))
        return described

    if isinstance(archive, (str, os.PathLike)):
        with open(archive, "rb") as file:
            return describe(file, os.fsencode(archive))
    stream: Any = archive if hasattr(archive, "read") else io.BytesIO(bytes_of(archive))
    return describe(stream, b"(stdin)")


def make_index(path: Path, **options: Option) -> None:
    """Saves the index of a .bz2 beside it, as `kbzip --make-index` does, so that seeking need not make one."""
    with open(path, "rb") as file:
        source = Source(file)
        index = _native.make_index(source.read_at, source.size(), settings_of(options))
    target = index_path(path)
    with tempfile.TemporaryDirectory(dir=os.path.dirname(target) or ".") as folder:
        draft = os.path.join(folder, "index")
        with open(draft, "wb") as out:
            out.write(index)
        shutil.copymode(os.fsdecode(path), draft)
        os.replace(draft, target)

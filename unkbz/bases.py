"""Finds an archive's bases, and decodes each into a temporary file."""

from functools import lru_cache
from mmap import ACCESS_READ, mmap
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from .basics import Unreadable, require
from .container import decode_file
from .history import Base
from .xxh3 import hash64

# Twice what one window may name, so that a chain's older links leave the disk.
KEPT_BASES = 32


def digest_of(file: IO[bytes]) -> int:
    file.flush()
    if file.tell() == 0:
        return hash64(b"")
    with mmap(file.fileno(), 0, access=ACCESS_READ) as content:
        return hash64(content)


class Bases:
    def __init__(self, places: list[Path]) -> None:
        """Each place is a folder to look in, or a file that stands for the base of its name."""
        self.places = places
        self.unfinished: list[Path] = []
        self.open = lru_cache(KEPT_BASES)(self.decode)

    def find(self, name: str) -> Path:
        for place in self.places:
            path = place / name if place.is_dir() else place.with_name(name)
            if path.is_file() and path not in self.unfinished:
                return path
        raise Unreadable(f"the base {name!r} is missing; put it beside the archive, or say where it is with --base")

    def decode(self, base: Base) -> IO[bytes]:
        path, content = self.find(base.name), TemporaryFile()
        self.unfinished.append(path)
        with path.open("rb") as source:
            content.writelines(decode_file(source, self.open))
        self.unfinished.pop()
        is_wanted = content.tell() == base.size and digest_of(content) == base.digest
        require(is_wanted, f"{str(path)!r} is not the base that the archive was made on")
        return content

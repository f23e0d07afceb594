"""docs/format/history.md"""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import IO, NamedTuple

from .basics import Reader, require
from .layout import Hole, read_list


class Base(NamedTuple):
    name: str
    size: int
    digest: int


# Gives a file with the base's content.
OpenBase = Callable[[Base], IO[bytes]]


class History:
    """What the windows of one archive may copy from. `own` has those that were decoded so far."""

    def __init__(self, own: IO[bytes] | None, open_base: OpenBase) -> None:
        self.own, self.open_base, self.far_size = own, open_base, 0
        self.files: list[IO[bytes]] = []

    def read_from(self, plan: Reader) -> None:
        self.files, self.far_size = [], 0
        if plan.data[plan.at] != 0:
            return
        require(self.own, "a window has far repeats, and its archive's version has none")
        plan.take(1)
        for _ in range(plan.varint()):
            name = plan.take(plan.varint())
            require(name not in (b"", b".", b"..") and b"/" not in name, "a base has an impossible name")
            self.files.append(self.open_base(Base(os.fsdecode(name), plan.varint(), plan.number(8))))
            plan.take(8)  # The fingerprint.
        self.files += [self.own] if self.own else []
        self.far_size = plan.varint()
        plan.varint()  # The depth.
        for _source in range(plan.varint()):
            plan.varint()

    def read(self, address: int, length: int) -> bytes:
        out = b""
        for file in self.files:
            size = file.seek(0, os.SEEK_END)
            file.seek(min(address, size))
            out += file.read(length - len(out))
            address = max(address - size, 0)
        require(len(out) == length, "a far repeat has nothing to copy")
        return out

    def far_repeats(self, repeat_map: Reader) -> list[Hole]:
        entries = list(read_list(repeat_map)) if self.far_size else []
        require(sum(length for _, length, _ in entries) == self.far_size)
        return [Hole(start, length, known=self.read((start + shift) % 2**64, length))
                for start, length, shift in entries]

    def add(self, window: bytes) -> None:
        if self.own:
            self.own.seek(0, os.SEEK_END)
            self.own.write(window)

"""One member of a compressed tar as a raw file."""

from __future__ import annotations

import bisect
import errno
import io
import os
from typing import Any

from . import _native
from ._errors import raise_or_warn
from ._options import Buffer, Settings, bytes_of
from ._reading import Original


class MemberFile(io.RawIOBase):
    """Each extent is its offset in the member, its length, and its offset in the tar. All else is holes."""

    def __init__(self, tar: Original, size: int, extents: list[list[int]]) -> None:
        self._tar, self._size, self._extents = tar, size, [*extents, [size, 0, 0]]
        self._ends = [offset + length for offset, length, _ in extents]
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    def close(self) -> None:
        self._tar.close()
        super().close()

    def readinto(self, buffer: Buffer) -> int:
        target = bytes_of(buffer)
        offset, length, in_tar = self._extents[bisect.bisect_right(self._ends, self._position)]
        if self._position >= self._size:
            return 0
        if self._position < offset:
            count = min(len(target), offset - self._position)
            target[:count] = bytes(count)
        else:
            count = self._tar.read_at(in_tar + self._position - offset, target[:offset + length - self._position])
            if not count and target:
                raise EOFError("the tar ends within a member")
        self._position += count
        return count


def open_member(tar: Original, archive: Any, name: Any, settings: Settings) -> MemberFile:
    kind, size, extents, complaints = _native.locate(os.fsencode(archive), os.fsencode(name), settings)
    raise_or_warn(complaints)
    if kind == "-":
        raise FileNotFoundError(errno.ENOENT, f"{os.fsdecode(archive)} has no such member", name)
    if kind != "0":
        raise OSError(errno.EISDIR if kind == "5" else errno.EINVAL, "the member is not a file", name)
    return MemberFile(tar, size, extents)

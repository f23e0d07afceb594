"""Folders as compressed tars, as kbztar packs them.

Each function goes on after a member that it cannot handle, and then raises an error that names it. `progress` gets the
bytes in and out so far, and cancels by raising.
"""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Mapping, Optional, Tuple

from . import _native
from ._errors import OptionError, raise_or_warn
from ._options import Option, names_of, settings_of, with_format
from ._sources import Path

Progress = Optional[Callable[[int, int], Any]]
Owner = Optional[Tuple[int, bytes]]

_KINDS = {"0": "file", "1": "hard link", "2": "link", "3": "device", "4": "device", "5": "folder", "6": "pipe"}


@dataclass(frozen=True)
class Member:
    name: str  # As tarfile has it, without a folder's closing slash.
    size: int
    mode: int  # Without the type.
    mtime: float
    kind: str  # "file", "folder", "link", "hard link", "pipe", "device" or "other".
    link: str


def pack_names(folder: bytes, name: bytes, archive: Path, options: Mapping[str, Option], excluded: Iterable[Path] = (),
               owners: tuple[Owner, Owner] = (None, None), progress: Progress = None) -> list[tuple[int, bytes]]:
    settings = settings_of(with_format(options, archive))
    return _native.pack(folder, [name], names_of(excluded), os.fsencode(archive), *owners, options.get("dedup") is None,
                        settings, progress)


def pack(folder: Path, archive: Path, *, exclude: Iterable[Path] = (), progress: Progress = None,
         **options: Option) -> None:
    """Packs a folder under its own name, as `kbztar FOLDER` does. An archive that is there is replaced."""
    path = os.fsencode(folder)
    if not path:
        raise OptionError("the folder's name is empty")
    os.stat(path)
    parent, name = os.path.split(path.rstrip(b"/") or path)
    raise_or_warn(pack_names(parent, name or b".", archive, options, exclude, progress=progress))


def members(archive: Path, **options: Option) -> list[Member]:
    """In the archive's order. It decodes only their headers."""
    os.stat(archive)
    entries, complaints = _native.members(os.fsencode(archive), settings_of(options))
    raise_or_warn(complaints)
    return [Member(os.fsdecode(name.rstrip(b"/") or name), size, mode, seconds + nanoseconds / 1e9,
                   _KINDS.get(kind, "other"), os.fsdecode(link))
            for name, size, mode, seconds, nanoseconds, kind, link in entries]


def extract(archive: Path, folder: Path = ".", members: Iterable[Path | Member] | None = None, *,
            exclude: Iterable[Path] = (), progress: Progress = None, **options: Option) -> None:
    """Extracts all members, or those named with all that is in them. It makes `folder` if that is missing."""
    os.stat(archive)
    wanted = [members] if isinstance(members, (str, bytes, os.PathLike)) else members or []
    names = names_of([member.name if isinstance(member, Member) else member for member in wanted])
    settings = settings_of(options)
    os.makedirs(folder, exist_ok=True)
    if names or members is None:
        raise_or_warn(_native.extract(os.fsencode(archive), os.fsencode(folder), names, names_of(exclude), settings,
                                      progress))


def test(archive: Path, *, progress: Progress = None, **options: Option) -> None:
    """Decodes everything, with its bases, and raises DamagedError with the names of the damaged members."""
    os.stat(archive)
    raise_or_warn(_native.test(os.fsencode(archive), settings_of(options), progress))

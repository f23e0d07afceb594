"""Teaches other libraries about .kbz."""

from __future__ import annotations

import os
import shutil
import tarfile
from typing import IO, Any, Iterator, cast

from ._file import KbzipFile

_FORMAT = "kbztar"
_SUFFIX = ".tar.kbz"


def register() -> None:
    """Teaches fsspec, if it is installed, the suffix .kbz, and shutil the archive format "kbztar"."""
    description = "tar file compressed with kbzip"
    shutil.register_archive_format(_FORMAT, _make_archive, description=description)
    if _FORMAT not in (name for name, _, _ in shutil.get_unpack_formats()):
        shutil.register_unpack_format(_FORMAT, [_SUFFIX], _unpack_archive, description=description)
    try:
        from fsspec.compression import register_compression
    except ImportError:
        return
    register_compression("kbzip", _open_for_fsspec, "kbz", force=True)


def _open_for_fsspec(file: IO[bytes], mode: str = "rb", **options: Any) -> KbzipFile:
    return KbzipFile(file, mode, **options)


def _make_archive(base_name: str, base_dir: str, dry_run: bool = False, owner: str | None = None,
                  group: str | None = None, **_unused: Any) -> str:
    name = os.fspath(base_name) + _SUFFIX
    if dry_run:
        return name

    def with_owners(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
        member.uname, member.gname = owner or member.uname, group or member.gname
        is_the_archive = os.path.abspath(member.name) == os.path.abspath(name)
        return None if is_the_archive else member

    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    with KbzipFile(name, "wb") as file, tarfile.open(fileobj=cast(IO[bytes], file), mode="w|") as tar:
        tar.add(base_dir, filter=with_owners)
    return name


def _members_within(tar: tarfile.TarFile, folder: str) -> Iterator[tarfile.TarInfo]:
    """Each is judged when those before it have been extracted, since they may be links."""
    root = os.path.join(os.path.realpath(folder), "")
    for member in tar:
        for path in [member.name, member.linkname] if member.islnk() else [member.name]:
            if not os.path.join(os.path.realpath(os.path.join(root, path)), "").startswith(root):
                raise shutil.ReadError(f"the member {member.name!r} leads outside {folder!r}")
        yield member


def _unpack_archive(filename: str, extract_dir: str, **options: Any) -> None:
    with KbzipFile(filename) as file, tarfile.open(fileobj=cast(IO[bytes], file), mode="r:") as tar:
        tar.extractall(extract_dir, _members_within(tar, extract_dir), **options)

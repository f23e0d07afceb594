"""Teaches other libraries about .kbz."""

from __future__ import annotations

import grp
import os
import pwd
import shutil
import tarfile
from typing import IO, Any, Callable, Sequence, cast

from . import _native
from ._errors import DamagedError, Error, UnknownFormatError, raise_or_warn
from ._file import KbzipFile
from ._folders import Owner, pack_names

_FORMAT = "kbztar"
_SUFFIX = ".tar.kbz"


def register() -> None:
    """Teaches tarfile and fsspec, if it is installed, to open a .kbz, and shutil the archive format "kbztar"."""
    description = "tar file compressed with kbzip"
    shutil.register_archive_format(_FORMAT, _make_archive, description=description)
    if _FORMAT not in (name for name, _, _ in shutil.get_unpack_formats()):
        shutil.register_unpack_format(_FORMAT, [_SUFFIX], _unpack_archive, description=description)
    setattr(tarfile.TarFile, "kbzopen", classmethod(_open_tar))
    cast(Any, tarfile.TarFile.OPEN_METH)["kbz"] = "kbzopen"
    try:
        from fsspec.compression import register_compression
    except ImportError:
        return
    register_compression("kbzip", _open_for_fsspec, "kbz", force=True)


def _open_tar(cls: type[tarfile.TarFile], name: Any, mode: str = "r", fileobj: IO[bytes] | None = None,
              **options: Any) -> tarfile.TarFile:
    """As TarFile.bz2open."""
    if mode not in ("r", "w", "x"):
        raise ValueError("mode must be 'r', 'w' or 'x'")
    file = KbzipFile(fileobj or name, mode, compresslevel=options.pop("compresslevel", None))
    try:
        tar = cls.taropen(name, cast(Any, mode), cast(Any, file), **options)
    except (UnknownFormatError, DamagedError, EOFError) as error:
        file.close()
        raise tarfile.ReadError(f"not a .kbz: {error}") from error
    except BaseException:
        file.close()
        raise
    # This makes the tar close the file.
    setattr(tar, "_extfileobj", False)
    return tar


class _FsspecFile(KbzipFile):
    """fsspec hands over a file that nobody else flushes."""

    def close(self) -> None:
        flushes = not self.closed and self.writable()
        super().close()
        if flushes:
            self._file.close()


def _open_for_fsspec(file: IO[bytes], mode: str = "rb", **options: Any) -> KbzipFile:
    return _FsspecFile(file, mode, **options)


def _owner_named(name: str | None, look_up: Callable[[str], Sequence[Any]]) -> Owner:
    """As in shutil, a name that is unknown changes nothing."""
    try:
        return (look_up(name)[2], os.fsencode(name)) if name else None
    except KeyError:
        return None


def _make_archive(base_name: str, base_dir: str, dry_run: bool = False, owner: str | None = None,
                  group: str | None = None, root_dir: str | None = None, **_unused: Any) -> str:
    name = os.fspath(base_name) + _SUFFIX
    if not dry_run:
        os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
        os.lstat(os.path.join(root_dir or "", base_dir))
        owners = _owner_named(owner, pwd.getpwnam), _owner_named(group, grp.getgrnam)
        complaints = pack_names(os.fsencode(root_dir or ""), os.fsencode(base_dir), name, {}, owners=owners)
        # Its own formats say nothing of what they leave out, such as the archive itself.
        raise_or_warn([(trouble, message) for trouble, message in complaints if trouble])
    return name if root_dir is None else os.path.abspath(name)


# From Python 3.12 on, shutil then does not change the working folder.
setattr(_make_archive, "supports_root_dir", True)


def _unpack_archive(filename: str, extract_dir: str, **options: Any) -> None:
    os.stat(filename)
    os.makedirs(extract_dir, exist_ok=True)
    try:
        if options.get("filter") is None:
            complaints = _native.extract(os.fsencode(filename), os.fsencode(extract_dir), [], [], [], None)
            raise_or_warn([(trouble, message) for trouble, message in complaints if trouble])
            return
        # Only tarfile knows what a filter means.
        with KbzipFile(filename) as file, tarfile.open(fileobj=cast(IO[bytes], file), mode="r:") as tar:
            tar.extractall(extract_dir, **options)
    except (Error, tarfile.ReadError) as error:
        raise shutil.ReadError(f"{filename}: {error}") from error

"""Each error is also what the bz2 module raises in its place."""

from __future__ import annotations

import warnings

_WARNING, _FAILURE, _DAMAGE = range(3)
_MOST_NAMED = 10


class Error(OSError):
    """The base of all of kbzip's errors but OptionError."""


class DamagedError(Error):
    """The input is corrupt."""


class TruncatedError(DamagedError, EOFError, ValueError):
    """The input stops within an archive."""


class UnknownFormatError(Error):
    """The input is not .kbz, .bz2 or .lz."""


class NewerFormatError(Error):
    """The input needs a later release."""


class ResourceError(Error):
    """The memory limit is too low, or a thread cannot start."""


class OptionError(ValueError):
    """An option or a call makes no sense."""


def error_of(kind: int, message: bytes) -> Exception:
    """`kind` is an ErrorKind of kbzip/error.hpp."""
    text = message.decode(errors="backslashreplace")
    if kind == 5 and text.endswith("ends unexpectedly"):
        return TruncatedError(text)
    kinds = {1: OptionError, 3: ResourceError, 4: UnknownFormatError, 5: DamagedError, 6: NewerFormatError}
    error: Exception = kinds.get(kind, Error)(text)
    return error


def raise_or_warn(complaints: list[tuple[int, bytes]]) -> None:
    """For the troubles of kbzip/folder.hpp, once the work has gone as far as it could."""
    texts = [(trouble, message.decode(errors="backslashreplace")) for trouble, message in complaints]
    for text in (text for trouble, text in texts if trouble == _WARNING):
        warnings.warn(text, stacklevel=3)
    faults = [text for trouble, text in texts if trouble != _WARNING]
    if len(faults) > _MOST_NAMED:
        faults[_MOST_NAMED:] = [f"and {len(faults) - _MOST_NAMED} more"]
    if faults:
        raise (DamagedError if any(trouble == _DAMAGE for trouble, _ in texts) else Error)("\n".join(faults))

"""Keywords as the library's options, and any buffer as bytes."""

from __future__ import annotations

import operator
import os
from typing import Any, List, Mapping, Optional, Sequence, Tuple, Union

from . import _native
from ._errors import OptionError

Option = Optional[Union[str, int, bool, "os.PathLike[Any]", Sequence[Any]]]
Settings = List[Tuple[str, bytes]]
Buffer = Any  # Python names the protocol only from 3.12 on.

_USUAL_PARITY = 5
_SWITCHES = [name.replace("-", "_") for name in _native.switches()]


def names_of(names: Any) -> list[bytes]:
    """For one path or several."""
    return [os.fsencode(name) for name in ([names] if isinstance(names, (str, bytes, os.PathLike)) else names)]


def beside(options: Mapping[str, Option], archive: object) -> Mapping[str, Option]:
    """Adds the folder in which an archive's bases lie, if it has a path."""
    if not isinstance(archive, (str, bytes, os.PathLike)):
        return options
    return {"base_folder": os.path.dirname(os.path.realpath(archive)), **options}


def settings_of(options: Mapping[str, Option], compresslevel: int | None = None) -> Settings:
    settings: Settings = []
    if compresslevel is not None:
        if not 1 <= operator.index(compresslevel) <= 9:
            raise OptionError("compresslevel must be between 1 and 9")
        settings.append(("level", str(compresslevel).encode()))
    if options.get("long") or options.get("extreme"):
        settings.append(("window", b"1G"))
    for name, value in options.items():
        if name == "parity" and isinstance(value, bool):
            value = _USUAL_PARITY if value else 0
        if value is None or name == "long":
            continue
        if name in ("base", "base_folder"):
            values = names_of(value)
        else:
            values = [(("yes" if value else "no") if name in _SWITCHES else str(value)).encode()]
        settings += [(name.replace("_", "-"), text) for text in values]
    needy = _native.needs_kbz(settings)
    if needy and options.get("format") not in (None, "kbz"):
        raise OptionError(f'{needy} needs format="kbz"')
    return settings


def with_format(options: Mapping[str, Option], name: object = None, usual: str | None = None) -> Mapping[str, Option]:
    """Where the options name no format, adds the usual one, or else that of the file's suffix."""
    if options.get("format") is not None:
        return options
    if usual and not _native.needs_kbz(settings_of(options)):
        return {**options, "format": usual}
    path = os.fsencode(name) if isinstance(name, (str, bytes, os.PathLike)) else b""
    return {**options, "format": _native.format_by_suffix(path)}


def bytes_of(data: Buffer) -> memoryview:
    """Copies only a buffer whose bytes are not in one piece."""
    view = memoryview(data)
    try:
        return view.cast("B")
    except (TypeError, ValueError, NotImplementedError):
        return memoryview(view.tobytes())

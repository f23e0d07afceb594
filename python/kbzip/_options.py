"""Keywords as the library's options, and any buffer as bytes."""

from __future__ import annotations

import operator
import os
from typing import Any, List, Mapping, Optional, Tuple, Union

from . import _native
from ._errors import OptionError

Option = Optional[Union[str, int, bool]]
Settings = List[Tuple[str, str]]
Buffer = Any  # Python names the protocol only from 3.12 on.

_USUAL_PARITY = 5
_SWITCHES = [name.replace("-", "_") for name in _native.switches()]


def settings_of(options: Mapping[str, Option], compresslevel: int | None = None) -> Settings:
    settings: Settings = []
    if compresslevel is not None:
        if not 1 <= operator.index(compresslevel) <= 9:
            raise OptionError("compresslevel must be between 1 and 9")
        settings.append(("level", str(compresslevel)))
    if options.get("long") or options.get("extreme"):
        settings.append(("window", "1G"))
    for name, value in options.items():
        if name == "parity" and isinstance(value, bool):
            value = _USUAL_PARITY if value else 0
        if value is not None and name != "long":
            settings.append((name.replace("_", "-"), ("yes" if value else "no") if name in _SWITCHES else str(value)))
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

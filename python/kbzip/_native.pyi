from typing import Any, Callable

_Settings = list[tuple[str, bytes]]
_Complaints = list[tuple[int, bytes]]
_Owner = tuple[int, bytes] | None
_Progress = Callable[[int, int], Any] | None
_ReadAt = Callable[[int, int], Any]

def version() -> str: ...
def switches() -> list[str]:
    """The options that are "yes" or "no"."""
def needs_kbz(settings: _Settings, /) -> str | None:
    """Checks the settings, and names one that only a .kbz can honour."""
def format_by_suffix(path: bytes, /) -> str | None: ...
def compress(data: Any, settings: _Settings, /) -> bytes: ...
def decompress(data: Any, settings: _Settings, /) -> bytes: ...
def info(read_at: _ReadAt, size: int | None, name: bytes, settings: _Settings, /) -> str: ...
def lists_its_parts(read_at: _ReadAt, size: int, /) -> bool:
    """Whether a Reader can open the archive without decoding it."""
def make_index(read_at: _ReadAt, size: int | None, settings: _Settings, /) -> bytes: ...
def pack(folder: bytes, names: list[bytes], excluded: list[bytes], archive: bytes, user: _Owner, group: _Owner,
         dedups_by_default: bool, settings: _Settings, progress: _Progress, /) -> _Complaints: ...
def extract(archive: bytes, folder: bytes, names: list[bytes], excluded: list[bytes], settings: _Settings,
            progress: _Progress, /) -> _Complaints: ...
def test(archive: bytes, settings: _Settings, progress: _Progress, /) -> _Complaints: ...
def members(archive: bytes, settings: _Settings, /) -> tuple[list[tuple[bytes, int, int, int, int, str, bytes]],
                                                             _Complaints]: ...
def locate(archive: bytes, name: bytes, settings: _Settings, /) -> tuple[str, int, list[list[int]], _Complaints]:
    """A member's type, or "-" if there is none, its size, and each extent's offset, length and offset in the tar."""
def require_bases_kept(output: bytes, settings: _Settings, /) -> None: ...

class Stream:
    """api/relay.hpp, whose directions and goals are numbers here."""

    def __init__(self, direction: int, settings: _Settings, /) -> None: ...
    def pump(self, data: Any, goal: int, /) -> tuple[bytes, int]:
        """Returns some output, and how much of the data it has taken."""
    def offer(self, data: Any, /) -> int:
        """Copies input for `drain` or `advance`, and returns how much is waiting."""
    def offered(self) -> int:
        """All input so far."""
    def drain(self, goal: int, write: Callable[[bytes], Any], is_raw: bool, /) -> None:
        """Writes all output until the goal is reached. A raw file may take less than it is given."""
    def advance(self, position: int, goal: int, /) -> int:
        """Drops output until that has the byte at `position`, or the goal is reached. Returns where it ends."""
    def copy(self, position: int, buffer: Any, /) -> int:
        """Copies what `advance` has left from `position` on, and returns how much."""
    def end(self) -> int | None:
        """Where the input ended, once it has."""

class Reader:
    def __init__(self, read_at: _ReadAt, size: int, index: bytes, settings: _Settings, /) -> None: ...
    def size(self) -> int: ...
    def ignored_index(self) -> bool: ...
    def read_into(self, offset: int, buffer: Any, /) -> int: ...

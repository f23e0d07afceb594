"""Writes what a .kbz holds to standard output. It is hundreds of times slower than kbzip."""

import argparse
import lzma
import sys
from pathlib import Path

from unkbz.bases import Bases
from unkbz.basics import Unreadable
from unkbz.container import decode_file

# A chain of bases is decoded from its last link inwards, and may have 500.
DEEPEST_CALLS = 10_000
# The decoder states only the format's main rules. Bytes that break another end in one of these.
SIGNS_OF_DAMAGE = ArithmeticError, LookupError, ValueError, TypeError, RuntimeError, StopIteration, lzma.LZMAError


def restore(archive: str, places: list[Path]) -> None:
    with open(0 if archive == "-" else archive, "rb") as source, open(1, "wb") as out:
        beside = Path() if archive == "-" else Path(archive).resolve().parent
        out.writelines(decode_file(source, Bases([*places, beside]).open))


def main() -> int:
    parser = argparse.ArgumentParser(prog="unkbz.pyz", description=__doc__, epilog="python3 unkbz.pyz A.tar.kbz >A.tar")
    parser.add_argument("archive", help="a file, or - for standard input")
    parser.add_argument("--base", type=Path, action="append", default=[], help="another place of the archive's bases")
    words = parser.parse_args()
    if sys.stdout.isatty():
        parser.error("the output would go to a terminal; send it to a file with >")
    print("unkbz: this is the slow way to read an archive; allow up to a minute for each megabyte", file=sys.stderr)
    sys.setrecursionlimit(DEEPEST_CALLS)
    try:
        restore(words.archive, words.base)
        return 0
    except OSError as error:
        status, cause = 1, error.strerror or str(error)
    except MemoryError:
        status, cause = 1, "there is not enough memory"
    except Unreadable as error:
        status, cause = 2, str(error)
    except SIGNS_OF_DAMAGE:
        status, cause = 2, "it is damaged"
    print(f"unkbz: {words.archive!r}: {cause}", file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())

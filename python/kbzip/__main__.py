"""The kbzip command, which the package brings along as a program."""

import os
import signal
import sys


def main(name: str = "kbzip") -> None:
    program = os.path.join(os.path.dirname(__file__), "_program")
    # Python ignores these, and the program would inherit that.
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(program, [name, *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"{name}: cannot run {program}: {error.strerror}")


def main_as_kbzip2() -> None:
    main("kbzip2")


if __name__ == "__main__":
    main()

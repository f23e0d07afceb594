"""What the command-line tests share. KBZIP_BUILD names the build folder."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# For the plain decoder.
sys.path.append(str(ROOT))
BUILD = Path(os.environ.get("KBZIP_BUILD", ROOT / "build")).resolve()
KBZIP = str(BUILD / "kbzip")
KBZIP2 = str(BUILD / "kbzip2")
SAMPLE = str(BUILD / "tests" / "kbzip_sample")
FAULTS = str(BUILD / "tests" / "libkbzip_faults.so")
NOBODY = 65534
# Sanitizers reserve terabytes of address space, and must be the first library loaded.
SANITIZED = "KBZIP_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text()
HAS_NAMELESS_FILES = "KBZIP_POSIX:BOOL=OFF" in (BUILD / "CMakeCache.txt").read_text()


def sample(name, size):
    return subprocess.check_output([SAMPLE, name, str(size)])


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return unittest.skipIf(missing, f"needs {missing}")


class Case(unittest.TestCase):
    """Runs in a folder of its own."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="kbzip-test-")).resolve()
        self.addCleanup(shutil.rmtree, self.folder)

    def clear(self):
        shutil.rmtree(self.folder)
        self.folder.mkdir()

    def put(self, name, data):
        (self.folder / name).write_bytes(data)
        return data

    def get(self, name):
        return (self.folder / name).read_bytes()

    def names(self):
        return sorted(os.listdir(self.folder))

    def call(self, *words, status=0, env=None, **more):
        if "stdin" not in more:
            more.setdefault("input", b"")
        more.setdefault("stdout", subprocess.PIPE)
        more.setdefault("timeout", 180)
        done = subprocess.run(words, cwd=self.folder, env={**os.environ, **(env or {})}, stderr=subprocess.PIPE, **more)
        if status is not None:
            self.assertEqual(done.returncode, status, f"{words}: {done.stderr.decode(errors='replace')}")
        return done

    def shell(self, script, **more):
        env = {"K": KBZIP, "Z": KBZIP2, "PATH": f"{BUILD}:{os.environ['PATH']}", **more.pop("env", {})}
        return self.call("bash", "-o", "pipefail", "-c", script, env=env, **more)

    def shell_as_user(self, script, **more):
        """Root becomes an ordinary user, who gets the folder, and copies of the programs."""
        if os.geteuid() != 0:
            return self.shell(script, **more)
        with tempfile.TemporaryDirectory() as programs:
            os.chmod(programs, 0o755)
            for name in "kbzip", "kbztar":
                shutil.copy(BUILD / name, programs)
            self.call("chown", "-R", f"{NOBODY}:{NOBODY}", ".")
            return self.shell(script, env={"PATH": f"{programs}:/usr/bin:/bin"}, user=NOBODY, group=NOBODY,
                              extra_groups=[], **more)

    def fault(self, **settings):
        """The environment for support/faults.cpp."""
        settings = {f"FAULT_{name.upper()}": str(value) for name, value in settings.items()}
        return {"LD_PRELOAD": FAULTS, "FAULT_FOLDER": str(self.folder), **settings}

    def assert_same(self, actual, expected):
        self.assertTrue(actual == expected, f"{len(actual)} bytes differ from the {len(expected)} expected")

"""What the command-line tests share. KBZIP_BUILD names the build folder."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("KBZIP_BUILD", ROOT / "build")).resolve()
KBZIP = str(BUILD / "kbzip")
KBZIP2 = str(BUILD / "kbzip2")
SAMPLE = str(BUILD / "tests" / "kbzip_sample")
FAULTS = str(BUILD / "tests" / "libkbzip_faults.so")
# Sanitizers reserve terabytes of address space, and must be the first library loaded.
SANITIZED = "KBZIP_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text()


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
        return self.call("bash", "-o", "pipefail", "-c", script, env={"K": KBZIP, "Z": KBZIP2}, **more)

    def fault(self, **settings):
        """The environment for support/faults.cpp."""
        settings = {f"FAULT_{name.upper()}": str(value) for name, value in settings.items()}
        return {"LD_PRELOAD": FAULTS, "FAULT_FOLDER": str(self.folder), **settings}

    def assert_same(self, actual, expected):
        self.assertTrue(actual == expected, f"{len(actual)} bytes differ from the {len(expected)} expected")

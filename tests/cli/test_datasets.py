"""datasets/run on a user's own data."""

import csv
import importlib.util
import sys
import unittest

from harness import BUILD, ROOT, Case, needs, sample


@needs("lbzip2", "zstd", "xz", "7z", "time")
@unittest.skipUnless((BUILD / "datasets" / "paper_sizes").exists(), "needs KBZIP_EXPERIMENTS")
@unittest.skipUnless(importlib.util.find_spec("matplotlib"), "needs matplotlib")
class OwnData(Case):
    def study(self, *words, **more):
        return self.call(sys.executable, "-B", "-m", "study", *words, "--build", BUILD, "--corpus=corpus", "--out=out",
                         "--repeats=1", env={"PYTHONPATH": str(ROOT / "datasets")}, **more)

    def test_a_file_stands_in_for_the_corpus(self):
        self.put("my|file", sample("mixed", 100_000))
        for words in ["experiments", "clustering"], ["benchmarks", "kinds"]:
            self.assertIn(rb"my\|file", self.study(*words, "--only", "my|file").stdout)
        self.assertEqual(self.names(), ["my|file", "out"])
        self.assertIn(b"cannot run on that input",
                      self.study("benchmarks", "mpi", "--only", "my|file", status=2).stderr)

    def test_so_does_a_folder(self):
        self.shell("mkdir mine; seq 9999 >mine/a")
        text = self.study("benchmarks", "folders", "bzip2", "--only", "mine").stdout
        self.assertRegex(text, rb"(?s)7-Zip.*\| mine \|.*\| mine.tar \|")
        self.assertEqual(self.names(), ["mine", "out"])
        for path in (self.folder / "out").glob("*.csv"):
            for row in csv.DictReader(path.read_text().splitlines()):
                for column in set(row) - {"folder", "file", "tool", "command", "standard input"}:
                    self.assertGreaterEqual(float(row[column]), 0, path.name)
        row = next(csv.DictReader(self.get("out/folders.csv").decode().splitlines()))
        self.assertEqual((row["folder"], row["bytes"]), ("mine", "48888"))

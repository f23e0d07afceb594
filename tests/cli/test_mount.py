"""kbzmount, on real mounts."""

import errno
import os
import tarfile
import unittest

from harness import BUILD, needs, sample
from tar_case import TarCase
from trees import describe, make_tree

KBZMOUNT = BUILD / "kbzmount"


@needs("fusermount3")
@unittest.skipUnless(KBZMOUNT.exists() and os.access("/dev/fuse", os.R_OK | os.W_OK), "needs libfuse 3 and /dev/fuse")
class Mount(TarCase):
    def mount(self, archive):
        (self.folder / "mnt").mkdir()
        done = self.call(KBZMOUNT, archive, "mnt", status=None)
        if b"not permitted" in done.stderr:
            self.skipTest("mounting is not permitted here")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.addCleanup(self.call, "fusermount3", "-u", "mnt")

    def test_it_shows_what_extracting_gives(self):
        make_tree(self.folder / "tree", 1)
        self.tar("--window=1M", "tree")
        self.mount("tree.tar.kbz")
        mounted, original = describe(self.folder / "mnt/tree"), describe(self.folder / "tree")
        self.assertEqual(set(mounted), set(original))
        for path, facts in original.items():
            if os.path.isdir(os.path.join(bytes(self.folder / "tree"), path)):
                facts["links"] = 1
            self.assertEqual(mounted[path], facts, path)
        self.assertGreater(int(self.shell("du -sk mnt").stdout.split()[0]), 1000)
        self.assertIn(b"Read-only", self.shell("touch mnt/new", status=1).stderr)

    def test_parents_may_be_missing_and_paths_repeated(self):
        self.make(old=b"old", new=b"new")
        with tarfile.open(self.folder / "x.tbz", "w:bz2") as tar:
            for source, name in ("old", "a/b/c"), ("new", "./a/b/c"), ("old", "../out"):
                tar.add(self.folder / source, name)
        self.mount("x.tbz")
        self.assertEqual(self.shell("cd mnt; find . -type f; cat a/b/c").stdout, b"./a/b/c\nnew")

    def test_any_other_archive_is_one_file(self):
        data = self.put("a,b.csv", sample("table", 300_000))
        self.shell("$K a,b.csv")
        self.mount("a,b.csv.kbz")
        self.assert_same(self.get("mnt/a,b.csv"), data)

    def test_damage_costs_only_the_files_that_it_touches(self):
        self.damage_second_window(lambda begin, end: [(begin + end) // 2])
        self.mount("tree.tar.kbz")
        with self.assertRaises(OSError) as caught:
            self.get("mnt/tree/1")
        self.assertEqual(caught.exception.errno, errno.EIO)
        for name in "tree/0", "tree/2":
            self.assert_same(self.get("mnt/" + name), self.get(name))

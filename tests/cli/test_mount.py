"""kbzmount, on real mounts."""

import errno
import os
import tarfile
import unittest

from harness import BUILD, NOBODY, needs, sample
from tar_case import TarCase
from trees import describe, make_tree

KBZMOUNT = BUILD / "kbzmount"


@needs("fusermount3")
@unittest.skipUnless(KBZMOUNT.exists() and os.access("/dev/fuse", os.R_OK | os.W_OK), "needs libfuse 3 and /dev/fuse")
class Mount(TarCase):
    def mount(self, *words):
        (self.folder / "mnt").mkdir()
        done = self.call(KBZMOUNT, *words, "mnt", status=None)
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

    @unittest.skipUnless(os.geteuid() == 0, "needs root")
    @needs("setfacl")
    def test_other_users_are_held_to_modes_and_access_lists(self):
        self.make(d_open=b"1", d_private=b"2", d_listed=b"3")
        self.shell(f"chmod 755 .; chmod 600 d/private d/listed; setfacl -m u:{NOBODY}:r d/listed; kbztar d")
        self.mount("-o", "allow_other", "d.tar.kbz")
        done = self.call("cat", "mnt/d/open", "mnt/d/private", "mnt/d/listed", user=NOBODY, group=NOBODY, status=1)
        self.assertEqual(done.stdout, b"13")

    def test_it_tells_where_holes_are(self):
        self.shell("truncate -s 1G disk; echo end >>disk; kbztar -cf x.kbz disk")
        self.mount("x.kbz")
        with open(self.folder / "mnt/disk", "rb") as file:
            self.assertEqual(os.lseek(file.fileno(), 0, os.SEEK_DATA), 2**30)

    def test_it_reads_through_far_repeats_and_bases(self):
        noise = sample("noise", 3_000_000)
        self.make(d_a=noise, d_b=noise[1:])
        self.shell("kbztar --window=1M -cf 1.kbz d; echo more >>d/b; kbztar --window=1M --base=1.kbz -cf 2.kbz d")
        self.mount("2.kbz")
        self.assert_same(self.get("mnt/d/b"), self.get("d/b"))

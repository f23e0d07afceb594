"""The Python package's functions for folders."""

import os
import shutil
import tarfile
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import sample
from tar_case import TarCase
from test_python import IS_BUILT

if IS_BUILT:
    import kbzip


@unittest.skipUnless(IS_BUILT, "needs pybind11")
class Folders(TarCase):
    def setUp(self):
        super().setUp()
        self.make(work_noise=sample("noise", 200_000), work_docs_a=b"a", work_table=sample("table", 30_000))
        self.work, self.archive = self.folder / "work", self.folder / "work.tar.kbz"

    def test_pack_writes_the_bytes_of_kbztar(self):
        self.tar("-cf", "old.tar.kbz", "work")
        self.make(work_new=b"new")
        kbzip.pack(self.work, self.archive, base=self.folder / "old.tar.kbz")
        self.tar("--base=old.tar.kbz", "-cf", "theirs.kbz", "work")
        self.assert_same(self.get("work.tar.kbz"), self.get("theirs.kbz"))
        kbzip.extract(self.archive, self.folder / "out")
        self.assert_same_tree("out/work", "work")

    def test_members_are_listed_opened_and_extracted(self):
        self.shell("ln work/table work/z; truncate -s 3M work/holes; echo end >>work/holes; chmod 640 work/docs/a")
        kbzip.pack(self.work, self.archive)
        members = {member.name: member for member in kbzip.members(self.archive)}
        self.assertEqual(sorted(members), sorted(name.rstrip("/") for name in self.listed(self.archive)))
        first = members["work/docs/a"]
        self.assertEqual((first.size, first.mode), (1, 0o640))
        self.assertAlmostEqual(first.mtime, (self.work / "docs/a").stat().st_mtime, delta=1)
        for name in "work/table", "work/z", "work/holes":
            with kbzip.open(self.archive, member=name) as file:
                self.assert_same(file.read(), self.get(name))
                file.seek(-4, os.SEEK_END)
                self.assertEqual(file.read(), self.get(name)[-4:])
        self.assertRaises(FileNotFoundError, kbzip.open, self.archive, member="absent")
        self.assertRaises(IsADirectoryError, kbzip.open, self.archive, member="work/docs")
        kbzip.extract(self.archive, self.folder / "out", members=["work/docs"])
        self.assertEqual(os.listdir(self.folder / "out/work"), ["docs"])

    def test_damage_is_raised_with_the_members_name_and_spares_the_others(self):
        self.damage_second_window(lambda begin, end: [(begin + end) // 2])
        archive = self.folder / "tree.tar.kbz"
        self.assertRaisesRegex(kbzip.DamagedError, "tree/1", kbzip.test, archive)
        self.assertRaisesRegex(kbzip.DamagedError, "tree/1", kbzip.extract, archive, self.folder / "out")
        self.assertEqual(sorted(os.listdir(self.folder / "out/tree")), ["0", "2", "3", "4"])

    def test_progress_cancels_by_raising_and_leaves_nothing(self):
        def cancel(*_done):
            raise KeyboardInterrupt

        self.assertRaises(KeyboardInterrupt, kbzip.pack, self.work, self.archive, progress=cancel)
        self.assertEqual(self.names(), ["work"])

    def test_threads_pack_at_once(self):
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(lambda name: kbzip.pack(self.work, self.folder / name), "abc"))
        self.assertEqual(len({self.get(name) for name in "abc"}), 1)

    def test_shutil_and_tarfile_know_the_format(self):
        kbzip.register()
        path = shutil.make_archive(str(self.folder / "made"), "kbztar", self.folder, "work")
        with tarfile.open(path) as tar:
            self.assertEqual(tar.extractfile("work/docs/a").read(), b"a")
        shutil.unpack_archive(path, self.folder / "out")
        self.assert_same_tree("out/work", "work")

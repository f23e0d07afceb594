"""--parity, --repair and --rsyncable."""

import bz2
import json
import os
import re

from harness import KBZIP, KBZIP2, needs, sample
from plain_parity import check_run
from unkbz import decode
from tar_case import KBZTAR, TarCase


class Parity(TarCase):
    def setUp(self):
        super().setUp()
        self.data = self.put("f", sample("noise", 300_000))
        self.call(KBZIP, "--parity", "f")
        self.archive = self.get("f.kbz")

    def damage(self, at, size, name="f.kbz"):
        archive = self.get(name)
        return self.put(name, archive[:at] + bytes(byte ^ 1 for byte in archive[at:at + size]) + archive[at + size:])

    def test_it_is_as_the_format_says(self):
        small = self.call(KBZIP, "--parity=40", input=b"small").stdout
        for archive, data in (self.archive, self.data), (small, b"small"):
            self.assertEqual(archive[check_run(archive, archive.index(b"\x89kbp")):][:4], b"\x89kbE")
            self.assert_same(decode(archive), data)

    def test_repair_restores_the_archive_and_keeps_its_times(self):
        self.damage(0, 3000)
        self.shell("chmod 640 f.kbz; touch -d @1234567.5 f.kbz; ln -s f.kbz link")
        self.assertIn(b"3,000 damaged bytes were repaired", self.call(KBZIP, "--repair", "link").stderr)
        status = os.stat(self.folder / "f.kbz")
        self.assertEqual((status.st_mtime, status.st_mode & 0o777, self.names()), (1234567.5, 0o640, ["f.kbz", "link"]))
        self.assert_same(self.get("f.kbz"), self.archive)
        self.assertIn(b"needs no repair", self.call(KBZIP, "--repair", "f.kbz").stderr)
        self.assertEqual(os.stat(self.folder / "f.kbz").st_ino, status.st_ino)

    def test_repair_can_write_elsewhere(self):
        damaged = self.damage(5000, 10)
        self.call(KBZIP, "--repair", "f.kbz", "-o", "g")
        for output in self.get("g"), self.call(KBZIP, "--repair", input=damaged).stdout:
            self.assert_same(output, self.archive)
        self.assert_same(self.get("f.kbz"), damaged)

    def test_too_much_damage_changes_nothing(self):
        damaged = self.damage(1000, 100_000)
        for flag in "--repair", "-t":
            self.assertRegex(self.call(KBZIP, flag, "f.kbz", status=2).stderr,
                             rb"cannot be repaired.* \d+ bytes.*--recover")
        self.assertEqual((self.names(), self.get("f.kbz") == damaged), (["f.kbz"], True))

    def test_testing_finds_damage_in_the_parity_too_and_decoding_warns(self):
        for at in 0, 100_000, len(self.archive) - 5000:
            self.put("f.kbz", self.archive)
            self.damage(at, 1)
            self.assertIn(b"can be repaired", self.call(KBZIP, "-t", "f.kbz", status=2).stderr)
            done = self.call(KBZIP, "-dcf", "f.kbz")
            self.assertEqual((done.stdout == self.data, b"were repaired" in done.stderr), (True, True))

    def test_an_empty_file_is_not_damaged(self):
        self.shell("$K --parity </dev/null >e.kbz && $K -t e.kbz && $K --repair e.kbz")
        self.assertEqual(self.call(KBZIP, "-dc", "e.kbz").stdout, b"")

    def test_info_and_list_show_it(self):
        for flag in "--info", "--list":
            self.assertIn(b"5% parity", self.call(KBZIP, flag, "f.kbz").stdout)
        self.assertGreater(json.loads(self.call(KBZIP, "--info", "--json", "f.kbz").stdout)["parity_size"], 15_000)
        self.assertIn(b"needs --format kbz", self.call(KBZIP2, "--parity", status=1).stderr)

    def test_kbztar_writes_it_and_reads_through_damage(self):
        self.make(tree_a=self.data)
        self.tar("--parity=10", "tree")
        for at in 100_000, 0:
            self.damage(at, 2000, "tree.tar.kbz")
            for names in [], ["tree/a"]:
                done = self.tar("-xOf", "tree.tar.kbz", *names)
                self.assertEqual((done.stdout == self.data, b"were repaired" in done.stderr), (True, True))


class Rsyncable(TarCase):
    def share_sent(self, command):
        """Of its output, after `old` has become `new`."""
        self.shell(f"{command.format('old')} >old.out; {command.format('new')} >new.out")
        statistics = self.call("rsync", "--no-whole-file", "-I", "--stats", "new.out", "old.out", env={"LC_ALL": "C"})
        return int(re.search(rb"Literal data: ([\d,]+)", statistics.stdout)[1].replace(b",",
                                                                                       b"")) / len(self.get("new.out"))

    @needs("rsync")
    def test_an_insertion_changes_only_the_output_near_it(self):
        data = self.put("old", sample("prose", 6_000_000))
        edited = self.put("new", data[:700_000] + b"an insertion" + data[700_000:])
        for flags in "--window=500K", "-2 --format=bz2":
            self.assertLess(self.share_sent(f"$K --rsyncable {flags} <{{}}"), 0.2)
            self.assert_same(self.call(KBZIP, "-dc", "new.out").stdout, edited)

    def test_padded_blocks_are_standard_bzip2(self):
        for name in "prose", "noise", "awkward", "mixed":
            data = sample(name, 1_000_000)
            self.assert_same(bz2.decompress(self.call(KBZIP2, "-1", "--rsyncable", "--verify", input=data).stdout),
                             data)
        self.assertEqual(self.shell("head -c 30M /dev/zero | $Z --rsyncable | $Z -d | wc -c").stdout, b"31457280\n")

    def test_kbztar_keeps_the_order_of_names(self):
        self.make(t_a=sample("noise", 50_000), t_b=sample("prose", 2_000_000), t_c=sample("noise", 50_000))
        self.assertEqual(self.shell(f"{KBZTAR} -c t | {KBZTAR} -t").stdout, b"t/\nt/a\nt/c\nt/b\n")
        self.assertEqual(self.shell(f"{KBZTAR} -c --rsyncable t | {KBZTAR} -t").stdout, b"t/\nt/a\nt/b\nt/c\n")

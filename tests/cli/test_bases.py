"""--dedup and --base, through every program that reads."""

import json
import re
import signal
import unittest

from harness import SANITIZED, sample
from tar_case import TarCase

SIZE = 1_500_000


class Dedup(TarCase):
    def setUp(self):
        super().setUp()
        self.noise = sample("noise", SIZE)
        self.make(d_a=self.noise, d_b=sample("prose", SIZE), d_c=b"shifted" + self.noise + b"\nneedle\n")

    def version(self, script):
        return self.shell(script).stdout[4]

    def test_it_is_the_default_only_for_a_named_archive(self):
        for flags, version in ("-cf x.kbz", 3), ("--no-dedup -cf x.kbz", 2), ("--rsyncable -cf x.kbz", 2), \
                              ("-c >x.kbz", 2), ("--dedup -c >x.kbz", 3), ("--rsyncable --dedup -cf x.kbz", 3):
            self.assertEqual(self.version(f"kbztar --window=1M {flags} d; cat x.kbz"), version, flags)

    def test_everything_that_reads_follows_far_repeats(self):
        self.tar("--window=1M", "--sort=name", "--parity", "--verify", "d")
        self.assertLess(len(self.get("d.tar.kbz")), 1.5 * SIZE)
        for script in ("kbztar -xOf d.tar.kbz d/c", "cat d.tar.kbz | kbztar -xO d/c", "tar -I kbzip -xOf d.tar.kbz d/c",
                       "$K --member d/c d.tar.kbz", "cat d.tar.kbz | $K --member d/c",
                       "$K --recover d.tar.kbz | tar -xO d/c", "$K --repair <d.tar.kbz | $K -d | tar -xO d/c"):
            with self.subTest(script):
                self.assert_same(self.shell(script).stdout, self.get("d/c"))
        tar = self.shell("$K -dc d.tar.kbz").stdout
        for script in "$K --range=4000000:9999 d.tar.kbz", "$K --range=4000000:9999 < <(cat d.tar.kbz)":
            self.assert_same(self.shell(script).stdout, tar[4_000_000:4_009_999])
        self.assertEqual(self.shell("kbzgrep -ax needle d.tar.kbz").stdout, b"needle\n")

    def test_only_a_pipe_with_far_repeats_needs_a_temporary_file(self):
        self.make(d_large=sample("noise", 40_000_000))
        self.shell("kbztar --window=4M -cf far.kbz d; kbztar --window=4M --no-dedup -cf near.kbz d")
        env = {"TMPDIR": str(self.folder / "absent")}
        self.shell("cat near.kbz | $K -t && $K -t far.kbz", env=env)
        self.assertIn(b"TMPDIR", self.shell("cat far.kbz | $K -t", env=env, status=1).stderr)
        self.assertRegex(self.shell("ulimit -f 1000; cat far.kbz | $K -t", status=1).stderr, rb"\d+ MiB.*TMPDIR")

    def test_the_copies_of_lost_bytes_are_lost_too(self):
        original = self.put("f", self.noise + self.noise)
        archive = self.shell("$K --window=500K --dedup <f").stdout
        self.put("f.kbz", archive[:700_000] + bytes(20_000) + archive[720_000:])
        done = self.shell("$K --recover f.kbz", status=2)
        saved, lost = bytearray(done.stdout), re.findall(rb"bytes (\d+) to (\d+)", done.stderr)
        for first, last in ((int(first), int(last)) for first, last in lost):
            saved[first:last + 1] = original[first:last + 1]
        self.assert_same(saved, original)
        self.assertEqual(len(lost), 2, done.stderr)


class Bases(TarCase):
    def setUp(self):
        super().setUp()
        self.make(w_a=sample("noise", SIZE), w_b=sample("table", SIZE))
        self.shell("kbztar -cf mon.kbz w; mv w/a w/renamed; echo more >>w/b; kbztar --base=mon.kbz -cf tue.kbz w")
        (self.folder / "out").mkdir()

    def assert_restores(self, *words):
        self.tar("-xp", "-C", "out", "-f", *words)
        self.assert_same_tree("out/w", "w")

    def bases(self, name):
        return [base["name"] for base in json.loads(self.shell(f"$K --info --json {name}").stdout)["bases"]]

    def test_only_changes_are_stored_and_the_whole_tree_comes_back(self):
        self.assertLess(len(self.get("tue.kbz")), 2000)
        self.assert_restores("tue.kbz")
        self.assertEqual(self.shell("cat tue.kbz | kbztar -t").stdout, b"w/\nw/b\nw/renamed\n")

    def test_a_missing_or_wrong_base_is_named_before_anything_is_written(self):
        self.shell("mkdir far; mv mon.kbz far")
        for wrong_base in "true", "echo other | $K >mon.kbz":
            self.shell(wrong_base)
            for script in "kbztar -xf tue.kbz -C out", "kbztar --test -f tue.kbz", "$K -dc tue.kbz", "$K -dk tue.kbz":
                done = self.shell(script, status=1)
                self.assertEqual((b"mon.kbz" in done.stderr, done.stdout), (True, b""))
            self.assertEqual(self.shell("ls -A out; ls tue*").stdout, b"tue.kbz\n")
        for place in "far", "far/mon.kbz":
            self.assert_restores("tue.kbz", f"--base={place}")

    def test_a_base_may_be_packed_anew_and_then_its_own_bases_may_go(self):
        self.shell("echo 3 >w/c; kbztar --base=tue.kbz -cf wed.kbz w")
        self.assertEqual(self.bases("wed.kbz"), ["tue.kbz", "mon.kbz"])
        self.shell("$K -dc tue.kbz | $K --dedup >alone; mv alone tue.kbz; rm mon.kbz")
        self.assertEqual(self.bases("wed.kbz"), ["tue.kbz"])
        self.assert_restores("wed.kbz")

    def test_an_output_never_replaces_a_base_that_it_needs(self):
        before = self.get("mon.kbz"), self.get("tue.kbz")
        for script in ("kbztar --base=tue.kbz -cf tue.kbz w", "kbztar --base=tue.kbz -cf ./mon.kbz w",
                       "$K -f --base=tue.kbz -o mon.kbz w/b", "$K -df -o mon.kbz tue.kbz"):
            self.assertIn(b"is needed", self.shell(script, status=1).stderr)
        self.assertEqual((self.get("mon.kbz"), self.get("tue.kbz")), before)

    def test_a_damaged_base_spoils_no_new_archive_and_its_members_are_named(self):
        archive = self.get("mon.kbz")
        self.put("mon.kbz", archive[:700_000] + bytes(20_000) + archive[720_000:])
        self.assertIn(b"mon.kbz", self.tar("--base=mon.kbz", "-cf", "new.kbz", "w", status=2).stderr)
        self.assertNotIn("new.kbz", self.names())
        self.assertRegex(self.tar("--test", "-f", "tue.kbz", status=2).stderr, rb"w/renamed is damaged.*mon\.kbz")

    @unittest.skipIf(SANITIZED, "needs a plain build")
    def test_a_full_disk_or_a_signal_leaves_nothing(self):
        before = self.names()
        for status, fault in (1, {"errno": 28}), (-signal.SIGINT, {"signal": int(signal.SIGINT)}):
            self.tar("--base=tue.kbz", "-cf", "wed.kbz", "w", env=self.fault(call="write", **fault), status=status)
            self.assertEqual(self.names(), before)

    def test_a_chain_of_a_hundred_as_an_ordinary_user(self):
        self.shell_as_user("""mv tue.kbz 0.kbz; for n in {1..100}; do
            echo $n >>w/b; kbztar --no-sync --base=$((n - 1)).kbz -cf $n.kbz w || exit; done""")
        self.assertLess(len(self.get("100.kbz")), 2000)
        self.assert_restores("100.kbz")


class Checking(TarCase):
    def test_diff_names_what_differs_and_what_the_archive_lacks(self):
        self.make(w_same=b"1", w_changed=b"2", w_gone=b"3", w_closed=b"4")
        self.shell("kbztar w; kbztar -df w.tar.kbz; kbztar --test -f w.tar.kbz")
        self.shell("cp -p w/changed t; printf x >w/changed; touch -r t w/changed")
        self.shell("rm w/gone; chmod 600 w/closed; >w/new")
        done = self.tar("-df", "w.tar.kbz", status=1)
        named = set(re.findall(rb"w/(\w+):", done.stdout + done.stderr))
        self.assertEqual(named, {b"changed", b"gone", b"closed", b"new"})

    def test_totals_and_files_that_cannot_be_read(self):
        self.make(w_a=b"1", w_shut=b"2")
        done = self.shell_as_user("chmod 0 w/shut; kbztar --ignore-failed-read --totals w")
        self.assertIn(b"w/shut", done.stderr)
        self.assertRegex(done.stderr, rb"2 files.* 1 left out")

"""kbzip's own flags, on files and pipes."""

import fcntl
import itertools
import json
import os
import pty
import subprocess
import time
import unittest

from harness import KBZIP, KBZIP2, Case, needs, sample


class Files(Case):
    def test_each_format_replaces_the_file_and_restores_it(self):
        data = self.put("a b", sample("mixed", 300_000))
        for suffix in ("kbz", "bz2", "lz"):
            self.call(KBZIP, "--format", suffix, "a b")
            self.assertEqual(self.names(), [f"a b.{suffix}"])
            self.call(KBZIP2, "-t", f"a b.{suffix}")
            self.call(KBZIP, "-d", f"a b.{suffix}")
            self.assertEqual(self.names(), ["a b"])
            self.assert_same(self.get("a b"), data)

    def test_pipes_threads_and_kernel_tiers_give_the_same_bytes(self):
        data = self.put("f", sample("mixed", 700_000))
        for flags in (["--window=300K", "-1"], ["--format=bz2", "-1"], ["--codec=ac"]):
            expected = self.call(KBZIP, "-c", *flags, "f").stdout
            for threads, tier in (("1", "scalar"), ("2", "avx2"), ("16", "")):
                env = {"KBZIP_CPU": tier}
                self.assert_same(self.call(KBZIP, "-n", threads, *flags, input=data, env=env).stdout, expected)
                self.assert_same(self.call(KBZIP, "-dn", threads, input=expected, env=env).stdout, data)

    def test_many_small_files_keep_their_order_and_a_missing_one_is_skipped(self):
        files = {f"f{number:03}": b"file %d\n" % number * number for number in range(150)}
        for name, data in files.items():
            self.put(name, data)
        self.shell("ulimit -n 40; $K -n4 f0* missing f1*", status=1)
        self.assertEqual(self.names(), [name + ".kbz" for name in files])
        self.assertEqual(self.call(KBZIP, "-dcn4", *self.names()).stdout, b"".join(files.values()))
        self.call(KBZIP, "-dn4", *self.names())
        self.assertEqual({name: self.get(name) for name in self.names()}, files)

    def test_parts_of_any_formats_are_all_decoded(self):
        parts = {name: sample("noise", size) for name, size in (("kbz", 9000), ("bz2", 200_000), ("lz", 70_000))}
        packed = {name: self.call(KBZIP, "--format", name, input=data).stdout for name, data in parts.items()}
        for order in itertools.product(parts, repeat=3):
            with self.subTest(order):
                archive = self.put("a.kbz", b"".join(packed[name] for name in order))
                data = b"".join(parts[name] for name in order)
                self.assert_same(self.call(KBZIP, "-d", input=archive).stdout, data)
                self.assert_same(self.call(KBZIP, "--range=8000:250000", "a.kbz").stdout, data[8000:258_000])
                self.call(KBZIP, "-df", "a.kbz")
                self.assert_same(self.get("a"), data)
                self.call(KBZIP, "-t", input=archive[:-5], status=2)

    def test_a_dash_is_standard_input(self):
        self.put("f", b"first\n")
        self.assertEqual(self.shell("echo second | $K -c f - | $K -d -").stdout, b"first\nsecond\n")
        self.assertEqual(self.shell("echo second | $K f - | $K -d").stdout, b"second\n")
        self.assertEqual(self.names(), ["f.kbz"])

    def test_pipes_are_neither_removed_nor_replaced(self):
        self.shell("mkfifo p; echo hi >p & $K -f p; wait")
        self.assertEqual(self.names(), ["p", "p.kbz"])
        self.call(KBZIP, "-df", "p.kbz", status=1)
        self.assertTrue((self.folder / "p").is_fifo())

    def test_pipes_keep_their_size(self):
        reader, writer = os.pipe()
        before = fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)
        self.call(KBZIP, stdout=writer)
        self.assertEqual(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ), before)
        os.close(reader)
        os.close(writer)

    def test_zeros_may_pad_an_archive(self):
        data = sample("prose", 5000)
        self.put("a", 2 * (self.call(KBZIP, "--window=1K", input=data).stdout + bytes(70_000)))
        self.assertEqual(self.call(KBZIP, "-dc", "a").stdout, 2 * data)
        self.assertEqual(self.call(KBZIP, "--recover", "a").stdout, 2 * data)
        self.assertEqual(self.call(KBZIP, "--range=4990:20", "a").stdout, data[-10:] + data[:10])
        self.assertEqual(json.loads(self.call(KBZIP, "--info", "--json", "a").stdout)["size"], 10_000)

    def test_damage_names_recover_whose_list_is_short(self):
        archive = self.call(KBZIP, "--split=planes", input=sample("noise", 400_000)).stdout
        self.put("a", archive[:200_000] + b"XXXX" + archive[200_004:])
        self.assertIn(b"--recover", self.call(KBZIP, "-t", "a", status=2).stderr)
        losses = self.call(KBZIP, "--recover", "a", status=2).stderr
        self.assertIn(b" places among ", losses)
        self.assertLess(losses.count(b"\n"), 24)

    def test_mode_and_times_carry_over(self):
        self.put("f", b"data")
        os.chmod(self.folder / "f", 0o751)
        os.utime(self.folder / "f", ns=(10**18, 10**18 + 5000))
        self.shell("$K f; $K -d f.kbz")
        status = os.stat(self.folder / "f")
        self.assertEqual((status.st_mode & 0o7777, status.st_mtime_ns), (0o751, 10**18 + 5000))

    @needs("setpriv")
    @unittest.skipUnless(os.geteuid() == 0, "needs root")
    def test_owner_carries_over_and_the_mode_does_without_it(self):
        self.shell("chmod 777 .; cp $K k; for f in a b c; do echo >$f; done; chown 7:8 a; chmod 644 b")
        self.shell("chown 7:8 c; chmod 640 c; $K a; setpriv --reuid 7 --regid 9 --clear-groups ./k b c")
        listing = self.shell("stat -c '%u:%g' a.kbz; stat -c '%u %a' b.kbz c.kbz").stdout
        self.assertEqual(listing, b"7:8\n7 644\n7 600\n")

    def test_verbose_and_info_say_what_was_chosen(self):
        self.put("t", sample("table", 100_000))
        self.assertIn(b"numbers", self.call(KBZIP, "-v", "t").stderr)
        self.assertIn(b"numbers", self.call(KBZIP, "--info", "t.kbz").stdout)
        info = json.loads(self.call(KBZIP, "--info", "--json", "t.kbz").stdout)
        self.assertEqual((info["version"], info["size"], info["packed_size"]), (2, 100_000, len(self.get("t.kbz"))))
        self.assertIn("numbers", info["windows"][0]["megablocks"][0]["splits"])

    def test_damage_range_and_recovery(self):
        data = sample("prose", 3072)
        archive = bytearray(self.call(KBZIP, "--window=1K", input=data).stdout)
        archive[len(archive) // 2] ^= 1
        self.put("f.kbz", archive)
        self.assertRegex(self.call(KBZIP, "-d", "f.kbz", status=2).stderr, rb"f\.kbz: .*original bytes 1024 to 2047")
        self.assertEqual(self.call(KBZIP, "-d", "--range", "2K:10", "f.kbz").stdout, data[2048:2058])
        for script in ("$K -d --recover f.kbz", "cat f.kbz | $K -dc --recover"):
            recovered = self.shell(script, status=2)
            self.assertEqual(recovered.stdout, data[:1024] + bytes(1024) + data[2048:])
            self.assertIn(b"1024 to 2047", recovered.stderr)
        self.assertEqual(self.names(), ["f.kbz"])

    def test_a_file_name_cannot_steer_the_terminal(self):
        self.assertIn(rb"a\x1b[2j", self.call(KBZIP, "a\x1b[2J", status=1).stderr.lower())

    def test_long_work_shows_progress_on_a_terminal(self):
        ours, theirs = pty.openpty()
        process = subprocess.Popen([KBZIP2, "-1"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=theirs)
        process.stdin.write(bytes(2_000_000))
        time.sleep(0.7)
        process.communicate(bytes(200_000))
        os.close(theirs)
        self.assertIn(b"MB/s", os.read(ours, 4096))
        os.close(ours)

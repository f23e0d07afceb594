"""kbzip's own flags, on files and pipes."""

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
        self.assertEqual((info["version"], info["size"], info["packed_size"]), (1, 100_000, len(self.get("t.kbz"))))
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

"""unkbz.pyz, as a program. test_released.py holds its decoder against every split and codec."""

import ctypes
import random
import sys

from harness import BUILD, Case, sample
from unkbz.xxh3 import hash64


class Program(Case):
    def unkbz(self, *words, **more):
        # Without the site's packages, and without the checkout.
        return self.call(sys.executable, "-I", "-S", BUILD / "unkbz.pyz", *words, **more)

    def test_its_hash_is_that_of_libxxhash(self):
        theirs = ctypes.CDLL("libxxhash.so.0").XXH3_64bits
        theirs.argtypes, theirs.restype = [ctypes.c_char_p, ctypes.c_size_t], ctypes.c_uint64
        data = random.Random(1).randbytes(5000)
        for size in *range(1200), 2048, 2049, 5000:
            self.assertEqual(hash64(data[:size]), theirs(data, size), size)

    def test_it_follows_far_repeats_and_a_chain_of_bases(self):
        noise = sample("noise", 400_000)
        self.put("1", noise + sample("table", 30_000) + noise[7:])
        last = self.put("3", self.put("2", b"new" + self.get("1"))[100_000:] + noise)
        self.shell("$K --window=200K --dedup 1; $K --window=200K --base=1.kbz 2; $K --base=2.kbz 3")
        self.assertLess(sum(len(self.get(name)) for name in self.names()), 440_000)
        done = self.unkbz("3.kbz")
        self.assert_same(done.stdout, last)
        self.assertIn(b"slow", done.stderr)
        self.shell("mkdir old; mv 1.kbz old")
        self.assertIn(b"'1.kbz' is missing", self.unkbz("3.kbz", status=2).stderr)
        self.assert_same(self.unkbz("--base=old", "-", input=self.get("3.kbz")).stdout, last)
        self.shell("echo other | $K >1.kbz")
        self.assertIn(b"is not the base", self.unkbz("3.kbz", status=2).stderr)

    def test_damage_gets_a_message_and_never_a_wrong_byte(self):
        data, chooser = sample("table", 9000), random.Random(1)
        archive = self.shell("$K --window=4K", input=data).stdout
        for at in chooser.sample(range(len(archive)), 10):
            for bad in archive[:at], archive[:at] + bytes([archive[at] ^ 4]) + archive[at + 1:]:
                done = self.unkbz("-", input=bad, status=2)
                self.assertTrue(data.startswith(done.stdout) and b"Traceback" not in done.stderr, done.stderr)

    def test_a_missing_file_and_a_full_disk_are_named(self):
        self.assertIn(b"No such file", self.unkbz("absent.kbz", status=1).stderr)
        with open("/dev/full", "wb") as full:
            archive = self.shell("echo text | $K").stdout
            self.assertIn(b"No space", self.unkbz("-", input=archive, stdout=full, status=1).stderr)

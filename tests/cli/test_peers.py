"""Other programs read what kbzip writes, and the reverse."""

import bz2
import shutil

from harness import KBZIP, KBZIP2, Case, needs, sample

BZ2_READERS = ["bzip2 -dc", "lbzip2 -dc", "pbzip2 -dc", "7z e -so", "bsdcat", "busybox bunzip2 -c"]


class Peers(Case):
    def setUp(self):
        super().setUp()
        self.data = self.put("f", sample("mixed", 1_500_000) + sample("runs", 700_000) + sample("noise", 150_000))

    def installed(self, commands):
        found = [command for command in commands if shutil.which(command.split()[0])]
        return found or self.skipTest(f"needs one of {commands}")

    def test_bz2_is_one_stream_that_all_read(self):
        for level in ("-1", "-9"):
            self.call(KBZIP2, "-kf", level, "f")
            first_stream = bz2.BZ2Decompressor()
            self.assert_same(first_stream.decompress(self.get("f.bz2")), self.data)
            self.assertEqual((first_stream.eof, first_stream.unused_data), (True, b""))
            for reader in self.installed(BZ2_READERS):
                with self.subTest(reader):
                    self.assert_same(self.shell(f"{reader} f.bz2").stdout, self.data)

    def test_reads_what_all_write(self):
        for writer in self.installed(["bzip2 -2", "lbzip2 -1", "pbzip2 -b3", "lzip -1", "plzip -0 -B100k"]):
            with self.subTest(writer):
                self.assert_same(self.shell(f"{writer} -c f | $K -d").stdout, self.data)

    @needs("lzip", "plzip")
    def test_lzip_and_plzip_read_our_members(self):
        for data, level in ((self.data, "-0"), (self.data[:200_000], "-9"), (b"", "-6")):
            self.put("f.lz", self.call(KBZIP, "--format=lz", level, input=data).stdout)
            self.assert_same(self.call("lzip", "-dc", "f.lz").stdout, data)
            self.assert_same(self.call("plzip", "-dc", "f.lz").stdout, data)

    def test_tar_can_use_both(self):
        for program in ("$K", "$Z"):
            self.assert_same(self.shell(f"tar -I {program} -cf t f && tar -I {program} -xOf t").stdout, self.data)

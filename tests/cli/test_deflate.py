"""Streams of other deflate encoders, and the plain decoder as the oracle of kbzip's matcher."""

import zlib

from harness import KBZIP, Case, needs, sample
from unkbz import decode


class Deflate(Case):
    def assert_undone(self, packed, plain, allowance):
        archive = self.call(KBZIP, "--split", "deflate", input=packed).stdout
        self.assertLess(len(archive), len(self.call(KBZIP, "--split", "none", input=plain).stdout) * allowance + 200)
        self.assert_same(self.call(KBZIP, "-d", input=archive).stdout, packed)
        self.assert_same(decode(archive), packed)

    def test_gnu_gzip_is_nearly_free_at_every_level(self):
        plain = sample("prose", 40_000)
        for level in range(1, 10):
            with self.subTest(level):
                self.assert_undone(self.call("gzip", f"-{level}", input=plain).stdout, plain, 1.01)

    def test_strategies_windows_and_flushes_of_zlib(self):
        plain = sample("mixed", 12_000)
        for strategy in range(5):
            with self.subTest(strategy):
                encoder = zlib.compressobj(2 * strategy + 1, wbits=10 + strategy, memLevel=2, strategy=strategy)
                packed = encoder.compress(plain[:5000]) + encoder.flush(zlib.Z_SYNC_FLUSH)
                self.assert_undone(packed + encoder.compress(plain[5000:]) + encoder.flush(), plain, 1.3)

    @needs("7z")
    def test_7_zip(self):
        plain = self.put("f", sample("prose", 20_000))
        for kind, level in (("gzip", 1), ("gzip", 9), ("zip", 5)):
            with self.subTest(kind=kind, level=level):
                self.call("7z", "a", f"-t{kind}", f"-mx{level}", f"{level}.{kind}", "f")
                self.assert_undone(self.get(f"{level}.{kind}"), plain, 1.5)

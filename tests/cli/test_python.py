"""The Python package, as CMake lays it out in the build folder and as pip installs it."""

import array
import bz2
import gzip
import importlib.util
import io
import json
import os
import random
import re
import signal
import sys
import tarfile
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import BUILD, KBZIP, ROOT, Case, sample

PACKAGE = BUILD / "python"
IS_BUILT = any(PACKAGE.glob("kbzip/_native*.so"))
FORMATS = ({"window": "100K"}, {"format": "bz2", "level": 1}, {"format": "lz", "level": 0})
if IS_BUILT:
    sys.path.insert(0, str(PACKAGE))
    import kbzip


def pieces(data, seed):
    chooser, at = random.Random(seed), 0
    while at < len(data):
        size = chooser.randrange(2 << chooser.randrange(16))
        yield data[at:at + size]
        at += size


@unittest.skipUnless(IS_BUILT, "needs pybind11")
class Package(Case):
    def setUp(self):
        super().setUp()
        self.data, self.path = sample("mixed", 400_000), self.folder / "a"

    def python(self, code, **more):
        return self.call(sys.executable, "-c", code, env={"PYTHONPATH": str(PACKAGE)}, **more)

    def test_one_call_equals_the_program(self):
        self.assertEqual(kbzip.compress(self.data, codec="ac"), self.call(KBZIP, "--codec=ac", input=self.data).stdout)
        self.assert_same(bz2.decompress(kbzip.compress(self.data, 1, format="bz2")), self.data)
        self.assert_same(kbzip.decompress(bz2.compress(self.data) + kbzip.compress(b"!")), self.data + b"!")
        self.assertEqual(kbzip.decompress(b""), b"")

    def test_any_buffer_will_do(self):
        for data in (bytearray(b"abc"), array.array("d", [1, 2]), memoryview(b"abcdef")[::2], b""):
            self.assertEqual(kbzip.decompress(memoryview(kbzip.compress(data))), bytes(data))
        self.assertRaises(TypeError, kbzip.compress, "text")

    def test_errors_have_types(self):
        archive = kbzip.compress(self.data)
        for error, base, data in ((kbzip.UnknownFormatError, OSError, b"plain text"),
                                  (kbzip.TruncatedError, ValueError, archive[:-3]),
                                  (kbzip.DamagedError, OSError, archive[:999] + b"XX" + archive[1001:])):
            self.assertRaises(error, kbzip.decompress, data)
            self.assertRaises(error, kbzip.open(io.BytesIO(data)).read)
            self.assertTrue(issubclass(error, base))
        for options in ({"codec": "zip"}, {"codek": "ac"}, {"compresslevel": 0}, {"format": "bz2", "codec": "ac"}):
            self.assertRaises(ValueError, kbzip.open, self.path, "w", **options)
        self.assertRaises(kbzip.ResourceError, kbzip.compress, self.data, memory="1M")
        self.assertEqual(self.names(), [])

    def test_streams_take_random_pieces(self):
        for options in FORMATS:
            compressor, decompressor = kbzip.Compressor(**options), kbzip.Decompressor()
            archive = b"".join(map(compressor.compress, pieces(self.data, 1))) + compressor.flush()
            self.assert_same(archive, kbzip.compress(self.data, **options))
            self.assertRaises(ValueError, compressor.compress, b"more")
            restored = b"".join(map(decompressor.decompress, pieces(archive[:-1], 2)))
            self.assertEqual((decompressor.eof, decompressor.needs_input), (False, True))
            self.assert_same(restored + decompressor.decompress(archive[-1:] + b"rest"), self.data)
            self.assertEqual((decompressor.eof, decompressor.unused_data), (True, b"rest"))
            self.assertRaises(EOFError, decompressor.decompress, b"")

    def test_max_length(self):
        for options in FORMATS:
            archive, decompressor = kbzip.compress(self.data, **options), kbzip.Decompressor()
            restored = decompressor.decompress(bytearray(archive[:-50]), 0)
            restored += decompressor.decompress(archive[-50:] + archive, max_length=10)
            self.assertEqual(len(restored), 10)
            while not decompressor.eof:
                self.assertFalse(decompressor.needs_input)
                restored += (piece := decompressor.decompress(b"", 30_000))
                self.assertLessEqual(len(piece), 30_000)
            self.assert_same(restored, self.data)
            self.assert_same(decompressor.unused_data, archive)

    def test_text_append_and_sync(self):
        for mode, line in (("xt", "één\n"), ("at", "two\n")):
            with kbzip.open(self.path, mode, encoding="utf-8") as file:
                file.write(line)
        with kbzip.open(self.path, "rt", encoding="utf-8") as file:
            self.assertEqual(list(file), ["één\n", "two\n"])
        self.assertEqual(list(kbzip.open(self.path))[1], b"two\n")
        self.assertRaises(FileExistsError, kbzip.open, self.path, "x")
        with kbzip.KbzipFile(target := io.BytesIO(), "w") as file:
            file.write(b"early")
            file.sync()
            self.assertEqual((file.tell(), kbzip.Decompressor().decompress(target.getvalue())), (5, b"early"))
        self.assertRaises(ValueError, file.write, b"late")

    def test_random_seeks_match_the_original(self):
        chooser = random.Random(3)
        for options in FORMATS:
            archive = self.put("a", kbzip.compress(self.data, **options))
            within = io.BytesIO(b"before" + archive)
            within.seek(6)
            for source in (self.path, within, gzip.open(io.BytesIO(gzip.compress(archive)))):
                with kbzip.open(source) as file:
                    for offset in [9, 200_000] + [chooser.randrange(len(self.data)) for _ in range(20)]:
                        self.assertEqual(file.seek(offset), offset)
                        self.assert_same(file.read(70_000), self.data[offset:offset + 70_000])
                    self.assertEqual((file.seek(-4, io.SEEK_END), file.read()), (399_996, self.data[-4:]))

    def test_a_pipe_is_streamed(self):
        code = "import kbzip, sys; file = kbzip.open(sys.stdin.buffer); print(file.seekable(), len(file.read()))"
        self.assertEqual(self.python(code, input=kbzip.compress(self.data)).stdout, b"False 400000\n")

    def test_a_saved_index(self):
        self.put("a", bz2.compress(self.data, 1))
        kbzip.make_index(self.path)
        self.assertEqual(self.get("a.kbi"), self.call(KBZIP, "--make-index", "-c", "a").stdout)
        self.put("a", bz2.compress(self.data[1:], 1))
        with kbzip.open(self.path) as file, self.assertWarnsRegex(UserWarning, "stale"):
            self.assertEqual(file.seek(0, io.SEEK_END), 399_999)

    def test_tarfile(self):
        self.put("a", kbzip.compress(sample("tar", 200_000)[:100_000] + bytes(99_000)))
        with kbzip.open(self.path) as file, tarfile.open(fileobj=file) as tar:
            first = tar.getmembers()[0]
            self.assertEqual(tar.extractfile(first).read(), self.call(KBZIP, "--member", first.name, "a").stdout)

    def test_info_is_the_programs(self):
        archive = self.put("a", kbzip.compress(self.data))
        self.assertEqual(kbzip.info(self.path), json.loads(self.call(KBZIP, "--info", "--json", self.path).stdout))
        self.assertEqual(kbzip.info(archive)["size"], len(self.data))

    def test_threads_may_share_it(self):
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(set(pool.map(kbzip.decompress, pool.map(kbzip.compress, [self.data] * 8))), {self.data})

    def test_it_survives_fork(self):
        self.put("a", kbzip.compress(self.data))
        with kbzip.open(self.path) as reading, kbzip.open(self.folder / "b", "w") as writing:
            reading.read(10)
            writing.write(b"once")
            if (child := os.fork()) == 0:
                try:
                    writing.close()
                    os._exit(int(kbzip.decompress(kbzip.compress(reading.read())) != self.data[10:]))
                finally:
                    os._exit(2)
            self.assertEqual(os.waitpid(child, 0)[1], 0)
            self.assert_same(reading.read(), self.data[10:])
        self.assertEqual(kbzip.decompress(self.get("b")), b"once")

    def test_ctrl_c_stops_it(self):
        # The work would take minutes, and the thread that sends the signal needs the GIL.
        self.put("f", sample("prose", 4_000_000))
        done = self.python("import kbzip, os, signal, threading\n"
                           "signal.signal(2, signal.default_int_handler)\n"
                           "threading.Timer(0.5, os.kill, (os.getpid(), 2)).start()\n"
                           "kbzip.compress(open('f', 'rb').read() * 50, codec='cm', split='none', threads=1)\n"
                           "print('finished')", status=-signal.SIGINT)
        self.assertEqual(done.stdout, b"")

    def test_the_examples_of_the_docs_run(self):
        for page in (ROOT / "README.md", ROOT / "docs" / "python.md", ROOT / "docs" / "usage.md"):
            code = "\n".join(re.findall("```python\n(.*?)```", page.read_text(), re.DOTALL))
            with self.subTest(page.name):
                self.assertIn("kbzip", code)
                needed = re.findall(r"^import (numpy|pandas)", code, re.M)
                if not all(map(importlib.util.find_spec, needed)):
                    self.skipTest(f"needs {needed}")
                self.python(code)

    def test_register_teaches_shutil_and_importing_does_not(self):
        self.shell("mkdir tree; echo hi >tree/a; ln -s .. up")
        self.shell("tar -c up --transform=s,tree,up, tree/a | $K >bad.tar.kbz")
        self.python("""if True:
            import kbzip, shutil, unittest
            assert "kbztar" not in dict(shutil.get_archive_formats())
            kbzip.register()
            kbzip.register()
            shutil.unpack_archive(shutil.make_archive("made/x", "kbztar", "tree"), "out")
            unittest.TestCase().assertRaises(shutil.ReadError, shutil.unpack_archive, "bad.tar.kbz", "out")""")
        self.assertEqual(self.shell("cat out/a; $K --member a made/x.tar.kbz; test ! -e a").stdout, b"hi\nhi\n")

    @unittest.skipUnless(importlib.util.find_spec("fsspec"), "needs fsspec")
    def test_register_teaches_fsspec(self):
        self.python("""if True:
            import fsspec, kbzip
            kbzip.register()
            with fsspec.open("a.txt.kbz", "wt", compression="infer") as file:
                file.write("hi")
            with fsspec.open("a.txt.kbz", compression="infer") as file:
                assert file.read() == b"hi" """)
        self.assertEqual(kbzip.info(self.folder / "a.txt.kbz")["format"], "kbz")

"""The Python package's files, wherever those of the bz2 module work."""

import bz2
import io
import os
import random
import sys
import threading
import unittest

from harness import Case, sample
from test_python import FORMATS, IS_BUILT, PACKAGE

if IS_BUILT:
    import kbzip


@unittest.skipUnless(IS_BUILT, "needs pybind11")
class Files(Case):
    def python(self, code):
        return self.call(sys.executable, "-c", code, env={"PYTHONPATH": str(PACKAGE)})

    def test_the_name_of_a_class_or_a_file_chooses_bzip2(self):
        for opener, name, mode in ((kbzip.BZ2File, "a", "w"), (kbzip.open, "b.bz2", "xb"), (kbzip.open, "c.tbz", "a")):
            with opener(self.folder / name, mode) as file:
                self.assertIsInstance(file, kbzip.BZ2File)
                file.write(b"hello")
            self.assertEqual(bz2.decompress(self.get(name)), b"hello")
        with kbzip.open(self.folder / "d.lz", "wt") as file:
            file.write("hello")
        self.assertEqual(self.get("d.lz")[:4], b"LZIP")
        compressor = kbzip.BZ2Compressor()
        self.assertEqual(bz2.decompress(compressor.compress(b"hello") + compressor.flush()), b"hello")
        self.assertRaises(kbzip.OptionError, kbzip.open, self.folder / "e.bz2", "w", codec="ac")

    def test_a_live_pipe_gives_what_has_arrived(self):
        for options in FORMATS:
            reading, writing = os.pipe()
            lines = []
            with open(reading, "rb") as pipe, kbzip.open(pipe) as file:
                for line in (b"first\n", b"second\n"):
                    os.write(writing, kbzip.compress(line, **options))
                    reader = threading.Thread(target=lambda: lines.append(file.readline()), daemon=True)
                    reader.start()
                    reader.join(30)
                in_time = list(lines)
                os.close(writing)
            self.assertEqual(in_time, [b"first\n", b"second\n"])

    def test_an_unfinished_file_seeks_and_rewinds(self):
        data = random.Random(1).randbytes(2_000_000).hex().encode()
        for options in FORMATS:
            archive = kbzip.compress(data, **options)
            with kbzip.open(io.BytesIO(archive[:len(archive) * 9 // 10])) as file:
                for offset in (2_500_000, 0, 1_500_000, 7):
                    self.assertEqual((file.seek(offset), file.read(100)), (offset, data[offset:offset + 100]))
                self.assertRaises(EOFError, file.read)
                self.assertEqual((file.seek(0), file.read(9)), (0, data[:9]))

    def test_small_and_large_writes_give_the_bytes_of_one_call(self):
        data = sample("prose", 2_500_000)
        with kbzip.open(target := io.BytesIO(), "w") as file:
            file.writelines(data[at:at + 50] for at in range(0, 100_000, 50))
            self.assertEqual((file.write(memoryview(data)[100_000:]), file.tell()), (2_400_000, 2_500_000))
        self.assert_same(target.getvalue(), kbzip.compress(data))

    def test_an_interruption_keeps_the_records_that_were_written(self):
        self.python("""if True:
            import kbzip, signal
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            for attempt in range(15):
                written = 0
                try:
                    with kbzip.open("log", "w", window="100K") as file:
                        signal.setitimer(signal.ITIMER_REAL, 0.02 + attempt / 200)
                        while True:
                            file.write(b"%d\\n" % written)
                            written += 1
                except KeyboardInterrupt:
                    records = kbzip.open("log").read().split()
                    assert records[:written] == [b"%d" % number for number in range(written)]""")

    def test_an_interrupted_read_goes_on(self):
        self.put("f", sample("prose", 400_000))
        self.python("""if True:
            import io, kbzip, signal
            data = open("f", "rb").read()
            file = kbzip.open(io.BytesIO(kbzip.compress(data, codec="cm", split="none")))
            signal.signal(signal.SIGALRM, signal.default_int_handler)
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.01)
                file.peek(10)
                signal.pause()
            except KeyboardInterrupt:
                assert file.read() == data""")

    def test_a_program_may_end_while_a_daemon_thread_works(self):
        for work in ("kbzip.decompress(kbzip.compress(data))", "kbzip.open(io.BytesIO(packed)).seek(0, 2)",
                     "kbzip.open(io.BytesIO(packed)).read()", "kbzip.open('/dev/null', 'w').write(data)"):
            self.python(f"""if True:
                import io, kbzip, os, threading, time
                data = os.urandom(200_000)
                packed = kbzip.compress(data, format="bz2")
                def work():
                    while True:
                        {work}
                for _ in range(3):
                    threading.Thread(target=work, daemon=True).start()
                time.sleep(0.2)""")

"""Programs that use libbz2, with our library in its place."""

import bz2
import ctypes
import importlib.util
import re
import sys
import unittest
from pathlib import Path

from harness import BUILD, Case, needs, sample

LIBRARY = BUILD / "libbz2" / "libbz2.so.1.0"
CHOSEN = {"LD_LIBRARY_PATH": str(LIBRARY.parent)}


@unittest.skipUnless(LIBRARY.exists(), "needs a plain build")
class Libbz2(Case):
    def test_it_has_the_documented_functions_alone_and_needs_no_libbz2(self):
        declared = set(re.findall(r"BZ_API\((BZ2_\w+)\)", Path("/usr/include/bzlib.h").read_text()))
        exported = self.call("nm", "-D", "--defined-only", "--format=just-symbols", LIBRARY).stdout.decode().split()
        self.assertEqual(set(exported), declared)
        self.assertNotIn(b"bz2", self.shell(f"ldd {LIBRARY}; nm -Du {LIBRARY}; readelf -r {LIBRARY}").stdout.lower())
        self.assertEqual((LIBRARY.parent / "libbz2.so.1").resolve(), LIBRARY.resolve())

    @needs("bzip2", "bsdtar")
    def test_bzip2_and_bsdtar_work_with_it(self):
        data = self.put("f", sample("mixed", 2_500_000))
        for env in CHOSEN, {"LD_PRELOAD": str(LIBRARY)}:
            self.assertIn(b"kbzip", self.call("bzip2", "--help", env=env).stderr)
            self.assert_same(bz2.decompress(self.call("bzip2", "-c", "f", env=env).stdout), data)
        two = bz2.compress(data) + bz2.compress(b"more")
        self.assert_same(self.call("bzip2", "-d", input=two + b"garbage", env=CHOSEN).stdout, data + b"more")
        self.assertIn(b"ends unexpectedly", self.call("bzip2", "-d", input=two[:-9], env=CHOSEN, status=2).stderr)
        self.call("bsdtar", "-cjf", "a.tbz", "f", env=CHOSEN)
        self.assert_same(self.call("bsdtar", "-xOf", "a.tbz", env=CHOSEN).stdout, data)

    @unittest.skipUnless(importlib.util.find_spec("test") and importlib.util.find_spec("test.test_bz2"),
                         "needs Python's tests")
    def test_pythons_own_tests_pass(self):
        self.call(sys.executable, "-m", "unittest", "test.test_bz2", env=CHOSEN)

    @needs("strace")
    def test_it_starts_threads_only_when_asked_and_survives_a_fork(self):
        self.put("f", sample("prose", 700_000))
        self.put("forks.py", b"""if True:
            import bz2, os
            data, compressor = open("f", "rb").read(), bz2.BZ2Compressor(1)
            start, child = compressor.compress(data), os.fork()
            assert bz2.decompress(start + compressor.compress(data) + compressor.flush()) == data * 2
            assert child == 0 or os.waitpid(child, 0)[1] == 0""")
        for env, has_threads in ({}, False), ({"KBZIP_THREADS": "2"}, True):
            calls = self.call("strace", "-e", "trace=clone,clone3", sys.executable, "forks.py",
                              env={**CHOSEN, **env}).stderr
            self.assertEqual(b"CLONE_THREAD" in calls, has_threads)

    @needs("cc")
    def test_it_works_at_exit_and_on_the_smallest_stack_that_libbz2_does(self):
        self.put("log.c", b"""
            #include <bzlib.h>
            #include <pthread.h>
            #include <stdio.h>
            #include <stdlib.h>
            static void* write_and_read(void* name) {
              char line[40];
              BZFILE* file = BZ2_bzopen(name, "w");
              for (unsigned i = 0; i < 90000; ++i) BZ2_bzwrite(file, line, sprintf(line, "%u\\n", i));
              BZ2_bzclose(file);
              for (file = BZ2_bzopen(name, "r"); BZ2_bzread(file, line, sizeof line) > 0;) continue;
              BZ2_bzclose(file);
              return NULL;
            }
            static void finish(void) { write_and_read("exit.bz2"); }
            int main(void) {
              pthread_attr_t settings;
              pthread_t thread;
              atexit(finish);
              write_and_read("main.bz2");
              pthread_attr_init(&settings);
              pthread_attr_setstacksize(&settings, 24 << 10);
              return pthread_create(&thread, &settings, write_and_read, "thread.bz2") || pthread_join(thread, NULL);
            }""")
        self.call("cc", "log.c", "-lbz2", "-pthread")
        for env in {}, CHOSEN:
            self.call("./a.out", env=env)
            for name in "main", "thread", "exit":
                self.assert_same(bz2.decompress(self.get(name + ".bz2")), b"".join(b"%d\n" % i for i in range(90000)))

    def seen_by_a_caller(self, library):
        """Of the functions for files and whole buffers."""
        libc, path = ctypes.CDLL(None), bytes(self.folder / "a.bz2")
        for function in libc.fopen, library.BZ2_bzopen, library.BZ2_bzReadOpen:
            function.restype = ctypes.POINTER(ctypes.c_char)
        library.BZ2_bzerror.restype = ctypes.c_char_p
        status, buffer, seen = ctypes.c_int(), ctypes.create_string_buffer(100), []
        file = library.BZ2_bzopen(path, b"w1")
        seen += [library.BZ2_bzwrite(file, b"hello", 5), library.BZ2_bzflush(file)]
        library.BZ2_bzclose(file)
        packed = self.get("a.bz2")
        for content in packed + b"rest", packed[:-3], b"none":
            self.put("a.bz2", content)
            file = library.BZ2_bzopen(path, b"r")
            seen += [[library.BZ2_bzread(file, buffer, 3) for _ in range(2)],
                     library.BZ2_bzerror(file, ctypes.byref(status))]
            library.BZ2_bzclose(file)
            stream, unused, count = libc.fopen(path, b"rb"), ctypes.c_void_p(), ctypes.c_int()
            file = library.BZ2_bzReadOpen(ctypes.byref(status), stream, 0, 0, None, 0)
            seen += [library.BZ2_bzRead(ctypes.byref(status), file, buffer, 100), status.value]
            library.BZ2_bzReadGetUnused(ctypes.byref(status), file, ctypes.byref(unused), ctypes.byref(count))
            seen += [status.value, count.value]
            library.BZ2_bzReadClose(ctypes.byref(status), file)
            seen.append(libc.fclose(stream))
            for room in 4, 5, 100:
                size = ctypes.c_uint(room)
                seen += [library.BZ2_bzBuffToBuffDecompress(buffer, ctypes.byref(size), content, len(content), 0, 0),
                         size.value]
        for room in 0, 10, 100:
            seen.append(library.BZ2_bzBuffToBuffCompress(buffer, ctypes.byref(ctypes.c_uint(room)), b"hello", 5, 9, 0,
                                                         0))
        return seen

    def test_files_and_buffers_behave_as_libbz2s(self):
        real = ctypes.CDLL("libbz2.so.1.0")
        self.assertEqual(self.seen_by_a_caller(ctypes.CDLL(str(LIBRARY))), self.seen_by_a_caller(real))

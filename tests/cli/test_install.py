"""What `cmake --install` lays out works, and so do the manual's examples against it."""

import re
import unittest

from harness import BUILD, ROOT, SANITIZED, Case, needs


def manual_example(language):
    page = (ROOT / "docs" / "library.md").read_text()
    return re.search(f"```{re.escape(language)}\n(.*?)```", page, re.DOTALL)[1].encode()


@unittest.skipIf(SANITIZED, "needs a plain build")
class Install(Case):
    def setUp(self):
        super().setUp()
        self.prefix = self.folder / "prefix"
        self.call("cmake", "--install", BUILD, "--prefix", self.prefix)

    def test_programs_run_and_leave_bzip2_alone(self):
        self.assertEqual({path.name for path in self.prefix.glob("bin/*")} - {"kbzip-mpi", "kbzmount"},
                         {"kbzip", "kbztar", "kbzip2", "kbzcat", "kbzgrep", "kbzdiff", "kbzless"})
        self.assertEqual(self.shell("echo hi | prefix/bin/kbzip2 | prefix/bin/kbzip -d").stdout, b"hi\n")

    def test_the_cpp_example_builds_with_find_package(self):
        self.put("main.cpp", manual_example("cpp"))
        start = b"cmake_minimum_required(VERSION 3.22)\nproject(app CXX)\nadd_executable(app main.cpp)\n"
        self.put("CMakeLists.txt", start + manual_example("cmake"))
        self.shell(f"cmake -S . -B b -DCMAKE_PREFIX_PATH='{self.prefix}' && cmake --build b && b/app")

    def test_the_static_library_does_too(self):
        self.put("main.cpp", manual_example("cpp"))
        start = b"cmake_minimum_required(VERSION 3.22)\nproject(app CXX)\nadd_executable(app main.cpp)\n"
        self.put("CMakeLists.txt", start + manual_example("cmake").replace(b"kbzip::kbzip", b"kbzip::static"))
        self.shell(f"cmake -S . -B b -DCMAKE_PREFIX_PATH='{self.prefix}' && cmake --build b && rm -r prefix && b/app")

    def test_the_example_for_folders_does_too_and_libkbzip_needs_none_of_its_libraries(self):
        self.put("main.cpp", manual_example("c++"))
        start = b"cmake_minimum_required(VERSION 3.22)\nproject(app CXX)\nadd_executable(app main.cpp)\n"
        self.put("CMakeLists.txt", start + manual_example("cmake").replace(b"kbzip::kbzip", b"kbzip::folder"))
        self.shell("mkdir work restored; seq 9999 >work/a; kbztar -cf monday.tar.kbz work; echo new >work/b")
        self.shell(f"cmake -S . -B b -DCMAKE_PREFIX_PATH='{self.prefix}' && cmake --build b && b/app")
        self.shell("diff -r work restored/work")
        self.assertNotRegex(self.call("ldd", next(self.prefix.rglob("libkbzip.so"))).stdout, b"libz|libarchive")

    @needs("pkg-config")
    def test_the_c_example_builds_with_pkg_config(self):
        self.put("main.c", manual_example("c"))
        library = next(self.prefix.rglob("libkbzip.so")).parent
        flags = f"$(PKG_CONFIG_PATH={library}/pkgconfig pkg-config --cflags --libs kbzip)"
        done = self.shell(f"cc -std=c99 -Wall -Werror main.c {flags} && LD_LIBRARY_PATH={library} ./a.out")
        self.assertRegex(done.stdout, rb"^\d+ bytes")

    def test_public_headers_need_only_the_standard_library(self):
        for header in self.prefix.glob("include/kbzip/*"):
            self.assertNotRegex(header.read_text(), r'#include (<\w+/|"(?!kbzip/))')

    def test_bash_completes_values(self):
        script = ". prefix/share/bash-completion/completions/kbzip; COMP_WORDS=(kbzip --codec l); COMP_CWORD=2"
        self.assertEqual(self.shell(script + "; _kbzip; echo ${COMPREPLY[*]}").stdout, b"lzma\n")

    @needs("file")
    def test_file_recognises_an_archive(self):
        done = self.shell("echo | $K >a; file -b -m prefix/share/kbzip/kbzip.magic a")
        self.assertEqual(done.stdout, b"kbzip compressed data, version 2\n")

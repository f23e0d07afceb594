"""Each package that tools/package makes does its main job outside the checkout."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from harness import BUILD, ROOT, SANITIZED, Case, needs, sample


@needs("dpkg-shlibdeps", "rpmbuild", "bsdtar")
@unittest.skipIf(SANITIZED, "needs a plain build")
@unittest.skipUnless(all(map(importlib.util.find_spec, ("pip", "wheel", "pybind11", "venv"))), "needs pip's tools")
class Packages(Case):
    @classmethod
    def setUpClass(cls):
        cls.packages = Path(tempfile.mkdtemp(prefix="kbzip-test-"))
        cls.addClassCleanup(shutil.rmtree, cls.packages)
        subprocess.run(["env", f"KBZIP_BUILD={BUILD}", ROOT / "tools/package", cls.packages], check=True)

    def package(self, pattern):
        (found,) = self.packages.glob(pattern)
        return found

    def check_unpacked(self):
        self.shell("mkdir tree out; seq 9999 >tree/a; PATH=$PWD/usr/bin:$PATH; kbztar tree; kbztar -C out tree.tar.kbz")
        self.assertEqual(self.shell("cmp tree/a out/tree/a; usr/bin/kbzgrep -x 77 *.kbz").stdout,
                         b"tree.tar.kbz:tree/a:77\n")
        self.shell("set -e; PATH=$PWD/usr/bin:$PATH; echo new >tree/b; kbztar --base=tree.tar.kbz -cf next tree;"
                   "kbztar -xf next -C out; diff -r tree out/tree")
        self.assertEqual(self.shell("echo hi | usr/bin/kbzip2 | usr/bin/kbzip -d").stdout, b"hi\n")
        self.assertEqual({path.parent.parent.name for path in self.folder.rglob("libbz2.so*")}, {"kbzip"})

    def test_the_deb(self):
        self.call("dpkg-deb", "--extract", self.package("kbzip_*.deb"), ".")
        self.check_unpacked()

    def test_the_rpm(self):
        self.call("bsdtar", "-xf", self.package("kbzip-[0-9]*.rpm"))
        self.check_unpacked()
        self.assertNotIn(b"libbz2", self.call("rpm", "-qp", "--provides", self.package("kbzip-[0-9]*.rpm")).stdout)

    def test_the_tarball_is_static_and_writes_the_same_bytes(self):
        self.call("tar", "-xf", self.package("*linux*.tar.gz"), "--strip-components=1")
        self.assertIn(b"statically linked", self.call("file", "-L", "kbzip2").stdout)
        self.put("f", sample("mixed", 1_500_000))
        for flags in "", "--parity", "--engine=divsufsort":
            self.shell(f"./kbzip -c {flags} f | cmp - <($K -c {flags} f)")
        self.shell("./kbzip2 -c f | ./kbzip -d | cmp - f")

    def test_the_wheel_brings_the_module_and_the_command(self):
        self.call(sys.executable, "-m", "venv", "--without-pip", "fresh")
        self.call(sys.executable, "-m", "pip", "-q", "--disable-pip-version-check", "--python", "fresh/bin/python",
                  "install",
                  "--no-index", self.package("*.whl"))
        code = "import kbzip; print(kbzip.decompress(kbzip.compress(b'hi')), kbzip.__file__)"
        self.assertRegex(self.call("fresh/bin/python", "-Ic", code).stdout, rb"^b'hi' .*/fresh/")
        self.assertEqual(self.shell("echo hi | fresh/bin/kbzip | fresh/bin/python -Im kbzip -d").stdout, b"hi\n")
        self.assertEqual(self.shell("fresh/bin/kbzip2 </dev/null").stdout[:4], b"BZh9")
        self.shell("mkdir tree; seq 9999 >tree/a")
        code = "from kbzip import *; pack('tree', '1'); pack('tree', '2', base='1'); extract('2', 'o')"
        self.call("fresh/bin/python", "-Ic", code)
        self.assertEqual(self.get("o/tree/a"), self.get("tree/a"))
        self.assertTrue(any(self.folder.glob("fresh/**/kbzip/py.typed")))

    def test_the_source_archive_has_all_that_the_build_reads(self):
        self.shell(f"mkdir source; tar -C '{ROOT}' --exclude='./build*' --exclude=.git -c . | tar -C source -x")
        self.call(sys.executable, "-c",
                  "import os, setuptools.build_meta as b; os.chdir('source'); b.build_sdist('..')")
        self.shell("mkdir unpacked; tar -C unpacked --strip-components=1 -xf kbzip-*.tar.gz; cmake -S unpacked -B b")
        for folder in "api archive base cli cluster container include model pipeline python/native sort".split():
            self.call("diff", "-r", ROOT / folder, f"unpacked/{folder}")

"""kbzgrep on archives against GNU grep on the same tree in plain."""

import shutil
import subprocess

from harness import BUILD, KBZIP, Case

FILES = {
    "a.log": b"one hit\ntwo\nthree\nfour\nfive Hit\nsix\nseven hitch\n",
    "b.txt": b"hit\nnext\nlast",
    "none.log": b"nothing\n",
    "empty": b"",
    "d/c.log": b"before\nhit hit\n",
    "d/e/f.txt": b"hit\0binary\n",
}
FLAGS = """
    -E -F -G -P -i -y -v -w -x -c -l -L -o -q -s -b -H -h -n -T -nT -Z -lZ -z -a -I -U -m1 -cv -on -1 -A1 -B1 -C1 -A0
    -oA1 -cA1 -hA1 -lC1 --color=always --color --colour=never --line-buffered --null --no-ignore-case --label=L
    --binary-files=text --binary-files=without-match --max-count=1 --max=1 --cont=1 --invert --after-context=1
    -A1,--group-separator=== -A1,--no-group-separator -A1,--color=always --include=*.log --exclude=*.log --exclude=c.*
    --include=*.log,--exclude=a* --exclude=a*,--include=a.log --exclude-from=../globs -f../patterns -e,next -d,skip
    -D,skip --wrong -A,x
""".split()
TREE_FLAGS = "-r -R -d,recurse --recur -rh -rc -rL -r,--include=*.log -r,--exclude-dir=e -R,--exclude-dir=link/".split()


class Grep(Case):
    def setUp(self):
        super().setUp()
        self.shell("for tree in plain packed; do mkdir -p $tree/d/e; ln -s d $tree/link; ln -s .. $tree/d/loop; done")
        for name, data in FILES.items():
            self.put(f"plain/{name}", data)
            self.put(f"packed/{name}", self.call(KBZIP, input=data).stdout)
        self.put("globs", b"*.txt\n")
        self.put("patterns", b"two\nlast\n")

    def assert_as_grep(self, *words, data=b"", in_any_order=False):
        def outcome(program, tree):
            done = subprocess.run([program, *words], cwd=self.folder / tree, input=data, capture_output=True)
            return done.returncode, sorted(done.stdout.splitlines()) if in_any_order else done.stdout

        with self.subTest(" ".join(words)):
            self.assertEqual(outcome(BUILD / "kbzgrep", "packed"), outcome("grep", "plain"))

    def test_each_flag(self):
        for flags in FLAGS:
            for files in (["a.log"], ["none.log", "a.log", "empty", "b.txt", "d/e/f.txt", "d/c.log"]):
                self.assert_as_grep(*flags.split(","), "-e", "hit", *files)

    def test_folders_and_links(self):
        for flags in TREE_FLAGS:
            for operands in ([], ["."], ["d"], ["link"], ["a.log"], ["d/", "b.txt"]):
                self.assert_as_grep(*flags.split(","), "hit", *operands, in_any_order=True)

    def test_standard_input_and_short_inputs(self):
        for data in (b"", b"B", b"BZ\n", b"B hit\n"):
            for words in ("B", "-c B -", "-H B", "--label=L B - a.log", "-vf - a.log"):
                self.assert_as_grep(*words.split(), data=data)
        self.assert_as_grep("hit", "/dev/null", "a.log")

    def test_trouble(self):
        for words in (["hit", "missing", "a.log"], ["-q", "hit", "missing", "a.log"], ["hit", "d"], ["-r", "["], []):
            self.assert_as_grep(*words)
        self.assertEqual(self.call(BUILD / "kbzgrep", "-s", "x", "missing", status=2).stderr, b"")
        self.assertEqual(self.call(BUILD / "kbzgrep", "-r", "[", status=2).stderr.count(b"\n"), 1)
        self.assertIn(b"also the output", self.shell(f"'{BUILD}/kbzgrep' -r hit >found", status=2).stderr)


class Containers(Case):
    def grep(self, *words, **more):
        return self.call(BUILD / "kbzgrep", *words, **more).stdout

    def test_a_line_in_a_tar_comes_with_its_member(self):
        self.shell("mkdir t; for i in {100..500}; do echo line $i >t/$i; done; seq 3000000 >t/large; ln -s 123 t/link")
        self.shell("tar --sort=name -c t | $K >a.kbz; tar -cz t/123 >b.tgz")
        self.assertEqual(self.grep("-n", r"e 123\|e 499\|^2999999", "a.kbz", "b.tgz"),
                         b"a.kbz:t/123:1:line 123\na.kbz:t/499:1:line 499\na.kbz:t/large:2999999:2999999\n"
                         b"b.tgz:t/123:1:line 123\n")
        self.assertEqual(self.grep("-m1", "-x", "1", "a.kbz"), b"a.kbz:t/large:1\n")
        self.assertEqual(self.grep("-h", "123", "b.tgz"), b"line 123\n")
        self.grep("absent", "a.kbz", status=1)
        for flag in "-a", "-c":
            self.assertEqual(self.grep(flag, "e 123", "a.kbz"),
                             self.shell(f"$K -d <a.kbz | grep {flag} 'e 123'").stdout)

    def test_with_members_a_tar_is_searched_as_its_tree_is(self):
        self.shell("mkdir -p t/d; echo hit >t/a.log; printf 'hit\\nhit\\n' >t/d/b.txt; echo no >t/c.log; kbztar t")
        for flags in "-l", "-L", "-c", "-m1", "--include=*.log", "--exclude=*.log", "--exclude-dir=d":
            ours = self.grep("--members", flags, "hit", "t.tar.kbz").replace(b"t.tar.kbz:", b"")
            self.assertEqual(sorted(ours.split()), sorted(self.call("grep", "-r", flags, "hit", "t").stdout.split()))
        done = self.call(BUILD / "kbzgrep", "--include=*.log", "hit", "t.tar.kbz", status=None)
        self.assertIn(b"--members", done.stderr)

    def test_holes_are_passed_over_and_few_files_stay_open(self):
        self.shell("mkdir t; truncate -s 1T t/lastlog; for i in {1..300}; do echo line $i >t/$i; done; kbztar t")
        done = self.shell("ulimit -n 128; kbzgrep -x 'line 77' t.tar.kbz")
        self.assertEqual(done.stdout, b"t.tar.kbz:t/77:line 77\n")

    def test_a_link_to_kbzip_under_its_name_still_searches(self):
        self.assertEqual(self.shell("ln -s $K kbzgrep; echo hit >f; ./kbzgrep hit f && cat f").stdout, b"hit\nhit\n")

    def test_it_reads_gzip_xz_and_zstd(self):
        for packer in filter(shutil.which, ["gzip", "xz", "zstd"]):
            self.shell(f"(seq 50000 | {packer}; echo more | {packer}) >log; {packer} </dev/null >empty")
            self.put("cut", self.get("log")[:-40])
            self.assertEqual(self.grep("-xe777", "-emore", "log", "empty"), b"log:777\nlog:more\n")
            self.grep("absent", "cut", status=2)

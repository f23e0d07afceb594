"""kbztar beside GNU tar and bsdtar."""

import io
import json
import os
import random
import shutil
import subprocess
import tarfile

from harness import KBZIP, ROOT, needs, sample
from tar_case import KBZTAR, TarCase
from trees import NAMES, describe, make_tree

GNU = "tar --format=pax --xattrs --sparse -I $K"


class RoundTrips(TarCase):
    def check(self, packer, unpacker, names=NAMES):
        for seed in range(3):
            with self.subTest(seed=seed):
                self.clear()
                make_tree(self.folder / "tree", seed, names)
                self.shell(f"mkdir out; {packer} && cd out && {unpacker}")
                self.assert_same_tree("out/tree", "tree")

    def test_with_itself_and_over_an_earlier_extraction(self):
        self.check(f"{KBZTAR} --window=1M tree", f"{KBZTAR} -p ../tree.tar.kbz && {KBZTAR} xpf - <../tree.tar.kbz")

    def test_with_gnu_tar(self):
        self.check(f"{KBZTAR} cf a.kbz tree", f"{GNU} -xpf ../a.kbz")
        self.check(f"{GNU} -cf a.kbz tree", f"{KBZTAR} -xpf ../a.kbz")

    @needs("bsdtar")
    def test_with_bsdtar(self):
        # It normalises names, and mishandles long ones outside ASCII if the file is sparse.
        bsdtar = "LC_ALL=C.UTF-8 bsdtar"
        for names in [name for name in NAMES if name.isascii()], [b"\xff", "é".encode(), b"a"]:
            self.check(f"{KBZTAR} -cf a.tar.bz2 tree", f"{bsdtar} -xpf ../a.tar.bz2", names)
            self.check(f"{bsdtar} --format=pax -czf a.tgz tree", f"{KBZTAR} -xpf ../a.tgz", names)

    def test_a_sparse_file_keeps_a_long_name_in_any_encoding(self):
        self.shell(r"mkdir tree out; for c in é $'\xff'; do truncate -s 9M tree/$c$(printf %0200d); done")
        self.shell(f"{KBZTAR} -c tree | {KBZTAR} -x -C out")
        self.assert_same_tree("out/tree", "tree")

    @needs("setfacl")
    def test_access_lists_and_odd_attributes_come_back(self):
        self.make(tree_a=b"a")
        if self.shell("setfacl -m u:77:r,d:g:78:rx tree && setfacl -m u:77:rw tree/a", status=None).returncode:
            self.skipTest("the file system has no access lists")
        os.setxattr(self.folder / "tree/a", "user.50% = é", b"\0")
        self.shell(f"mkdir out; {KBZTAR} -c tree | {KBZTAR} -xp -C out")
        self.assert_same_tree("out/tree", "tree")

    def test_a_path_may_be_longer_than_the_system_takes(self):
        self.shell("mkdir tree out; cd tree; for i in {1..25}; do mkdir $(printf %0200d); cd 0*; done; echo deep >a")
        self.addCleanup(self.shell, "rm -rf tree out")
        self.shell(f"{KBZTAR} -c tree | {KBZTAR} -x -C out")
        self.assertEqual(self.shell("find out -name a -execdir cat {} +", status=0).stdout, b"deep\n")


class Packing(TarCase):
    def test_near_copies_join_their_first_copies_across_windows(self):
        chooser = random.Random(1)
        files = {f"{number}": chooser.randbytes(50_000) for number in range(60)}
        self.make(**{f"tree_old_{name}": data for name, data in files.items()},
                  **{f"tree_new_renamed{name}": data[:900] + b"!" + data[900:] for name, data in files.items()})
        by_content, by_name = (self.tar("-c", "--window=2M", *flags, "tree").stdout for flags in ([], ["--sort=name"]))
        self.assertLess(len(by_content), 0.6 * len(by_name))
        self.assertEqual(self.tar("-t", input=by_name).stdout, self.shell("tar --sort=name -c tree | tar -t").stdout)

    def test_windows_end_between_members(self):
        self.make(**{f"tree_{number}": sample("noise", 30_000 + number) for number in range(20)})
        self.tar("--window=100K", "tree")
        starts = {member.offset for member in tarfile.open(fileobj=io.BytesIO(self.shell("$K -dc *.kbz").stdout))}
        windows = json.loads(self.shell("$K --info --json *.kbz").stdout)["windows"]
        self.assertGreater(len(windows), 5)
        self.assertLessEqual({window["offset"] for window in windows}, starts)

    def test_the_bytes_depend_on_the_tree_alone(self):
        make_tree(self.folder / "tree", 1)
        self.shell("mkdir copy; cp -a tree copy")
        self.assert_same(self.tar("-c", "--threads=1", "tree", env={"LC_ALL": "C"}).stdout,
                         self.tar("-c", "-C", "copy", "tree/", env={"LC_ALL": "C.UTF-8"}).stdout)

    def test_flags_choose_the_members(self):
        self.make(a_one=b"1", a_skip_two=b"2", b_three=b"3")
        self.tar("cf", "x.kbz", "--exclude=sk*", "a", "-C", "b", "three")
        self.assertEqual(self.listed("x.kbz"), ["a/", "a/one", "three"])
        self.tar("-cf", "x.kbz", "--null", "-T", "-", "--no-recursion", input=b"a/skip\0b/three\0")
        self.assertEqual(self.listed("x.kbz"), ["a/skip/", "b/three"])
        self.assertIn(b"Removing leading", self.tar("-cf", "x.kbz", f"../{self.folder.name}/b/three").stderr)
        self.assertEqual(self.listed("x.kbz"), [f"{self.folder.name}/b/three"])

    def test_one_file_system_enters_no_other(self):
        if os.stat("/dev").st_dev == os.stat("/dev/pts").st_dev:
            self.skipTest("needs a mount below /dev")
        self.tar("-cf", "x.kbz", "--one-file-system", "-C", "/", "dev")
        self.assertEqual([name for name in self.listed("x.kbz") if name.startswith("dev/pts/")], ["dev/pts/"])

    def test_an_archive_is_not_packed_into_itself(self):
        self.make(a=b"1")
        self.shell(f"{KBZTAR} -cf x.kbz . && {KBZTAR} -cf x.kbz . && {KBZTAR} -c --exclude=x.kbz . >y.kbz")
        self.assertEqual([self.listed("x.kbz"), self.listed("y.kbz")], [["./", "./a"]] * 2)

    def test_an_archive_is_replaced_only_when_asked_and_complete(self):
        self.make(tree_a=sample("noise", 100_000))
        self.put("tree.tar.kbz", b"old")
        self.tar("tree", status=1)
        self.tar("-cf", "tree.tar.kbz", "tre", status=1)
        self.shell(f"ulimit -f 20; {KBZTAR} --force tree", status=1)
        self.assertEqual((self.names(), self.get("tree.tar.kbz")), (["tree", "tree.tar.kbz"], b"old"))

    def test_a_missing_or_changing_file_is_named_and_the_others_go_on(self):
        self.make(a=b"1", large=sample("noise", 3_000_000))
        self.assertIn(b"absent", self.tar("-cf", "x.kbz", "absent", "a", status=1).stderr)
        self.assertEqual(self.listed("x.kbz"), ["a"])
        # Its output is not read, so it stops within the large file.
        packing = subprocess.Popen([KBZTAR, "-c", "--window=16K", "--threads=1", "large", "a"], cwd=self.folder,
                                   stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0)
        start = packing.stdout.read(5) + packing.stdout.read(1)
        self.put("large", b"")
        rest, errors = packing.communicate()
        self.assertEqual((packing.returncode, b"large: shrank" in errors), (1, True))
        self.assertEqual(self.tar("-xO", "a", input=start + rest).stdout, b"1")

    def test_verbose_names_members_and_ends_with_what_was_saved(self):
        self.make(tree_table=sample("table", 200_000))
        done = self.tar("-v", "tree")
        self.assertEqual(done.stdout, b"tree/\ntree/table\n")
        self.assertIn(b"% saved  tar headers", done.stderr)

    def test_bad_flags_are_explained(self):
        for words, message in (([], b"Give a folder"), (["-cx"], b"only one"), (["--exlude=a"], b"exclude"),
                               (["-c"], b"something to pack"), (["-cf"], b"needs a value"),
                               (["--codec=ac", "-cf", "a.bz2", "."], b"--codec needs")):
            self.assertIn(message, self.tar(*words, status=1).stderr)

    def test_its_manual_and_completions_are_fresh(self):
        for kind, suffix in ("man", "1"), ("bash", "bash"), ("zsh", "zsh"):
            self.assertIn(self.tar("--generate", kind).stdout, (ROOT / f"tools/packaging/kbztar.{suffix}").read_bytes())

    def test_kbzip_points_here(self):
        self.assertIn(b"kbztar", self.call(KBZIP, ".", status=1).stderr)


class Extracting(TarCase):
    def forge(self, *members):
        with tarfile.open(self.folder / "x.tar", "w") as tar:
            for name, kind, target in members:
                member = tarfile.TarInfo(name)
                member.type, member.linkname, member.size = kind, target, 3 if kind == tarfile.REGTYPE else 0
                tar.addfile(member, io.BytesIO(b"new"))

    def test_nothing_is_written_outside(self):
        file, hard, link, folder = tarfile.REGTYPE, tarfile.LNKTYPE, tarfile.SYMTYPE, tarfile.DIRTYPE
        self.make(outside_victim=b"old")
        outside, before = str(self.folder / "outside"), describe(self.folder / "outside")
        for members in ([("../outside/victim", file, "")], [(outside + "/victim", file, "")],
                        [("l", link, outside), ("l/victim", file, "")],
                        [("l", link, outside + "/victim"), ("l", file, "")],
                        [("h", hard, "../outside/victim"), ("h", file, "")], [("h", hard, outside + "/victim")],
                        [("l", link, outside), ("h", hard, "l/victim")], [("l", link, outside), ("l/.", folder, "")],
                        [("l", link, outside), ("l/first", file, ""), ("l/second", file, "")],
                        [("d/a", file, ""), ("d/l", link, outside + "/new"), ("d/l", file, ""), ("d/m", link, outside),
                         ("d/m/new", file, "")],
                        [("d/", folder, ""), ("d", link, outside)], [("l", link, ".."), ("l/outside/new", link, "x")]):
            with self.subTest(members):
                self.forge(*members, ("last", file, ""))
                (self.folder / "out").mkdir()
                self.tar("-xf", "x.tar", "-C", "out", status=None)
                self.assertEqual((describe(outside), self.get("out/last")), (before, b"new"))
                shutil.rmtree(self.folder / "out")

    def test_a_refused_member_is_named(self):
        self.forge(("a/../../b\033[2J", tarfile.REGTYPE, ""))
        self.assertIn(rb"a/../../b\x1b[2j is refused", self.tar("x.tar", status=1).stderr.lower())

    def test_old_files_keep_their_bytes_modes_and_times(self):
        self.make(tree_a=b"new", tree_sub_b=b"new", out_tree_a=b"old")
        self.shell(f"chmod 700 tree/a; touch -d 2001-01-01 tree/*; {KBZTAR} tree")
        before = describe(self.folder / "out/tree/a")
        self.assertIn(b"tree/a exists", self.tar("-xkf", "tree.tar.kbz", "-C", "out", status=1).stderr)
        self.assertEqual(describe(self.folder / "out/tree/a"), before)
        self.assert_same_tree("out/tree/sub", "tree/sub")

    def test_flags_choose_members_and_their_places(self):
        self.make(tree_a_one=b"1", tree_a_two=b"2", tree_ab=b"3")
        self.shell(f"chmod 4777 tree/a/one; {KBZTAR} tree; mkdir out")
        self.assertEqual(self.tar("-xOf", "tree.tar.kbz", "./tree/a/").stdout, b"12")
        self.shell(f"umask 27; {KBZTAR} xfC tree.tar.kbz out --no-same-permissions --strip-components=2 --exclude=two")
        self.assertEqual(self.shell("cd out; stat -c '%n %a' *").stdout, b"one 750\n")
        self.assertIn(b"no member tree/b", self.tar("-tf", "tree.tar.kbz", "tree/b", status=1).stderr)
        self.assertRegex(self.tar("-tvf", "tree.tar.kbz", "tree/ab").stdout,
                         rb"^-rw\S+ \w+/\w+ +1 [-\d]+ [:\d]+ tree/ab\n$")

    def test_it_reads_every_format(self):
        self.make(a=b"1")
        for packer in "cat", "$Z", "$K --format=lz", "$K --codec=ac", "gzip", "xz":
            self.assertEqual(self.shell(f"tar -c a | {packer} >x; {KBZTAR} -xOf x a; cat x | {KBZTAR} -t").stdout,
                             b"1a\n")
        self.assertIn(b"not a tar", self.shell(f"seq 999 | $K | {KBZTAR} -t", status=2).stderr)

    def test_a_damaged_member_is_named_and_costs_no_other_file(self):
        self.damage_second_window(lambda begin, end: [(begin + end) // 2])
        self.make(out_tree_1=b"old")
        self.assertEqual(len(self.listed("tree.tar.kbz")), 6)
        self.assert_same(self.tar("-xOf", "tree.tar.kbz", "tree/2").stdout, self.get("tree/2"))
        self.assertIn(b"tree/1 is damaged", self.tar("-C", "out", "tree.tar.kbz", status=2).stderr)
        self.assertEqual(self.shell("diff -rq tree out/tree; cat out/tree/1").stdout,
                         b"Files tree/1 and out/tree/1 differ\nold")

    def test_members_after_a_lost_window_are_extracted(self):
        self.damage_second_window(range)
        (self.folder / "out").mkdir()
        self.assertIn(b"members are lost", self.tar("-C", "out", "tree.tar.kbz", status=2).stderr)
        self.assertEqual(self.shell("diff -rq tree out/tree", status=1).stdout, b"Only in tree: 1\n")

    def test_a_cut_archive_gives_the_members_before_the_cut(self):
        self.damage_second_window(lambda begin, end: [])
        self.shell(f"mkdir out; head -c 250000 tree.tar.kbz | {KBZTAR} -xC out", status=2)
        self.assertEqual(sorted(os.listdir(self.folder / "out/tree")), ["0", "1"])

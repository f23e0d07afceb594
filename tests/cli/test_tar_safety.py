"""kbztar destroys nothing and drops nothing in silence."""

import os
import signal
import socket
import subprocess
import time
import unittest

from harness import SANITIZED, needs, sample
from tar_case import KBZTAR, TarCase


class Commands(TarCase):
    def test_what_is_not_understood_changes_nothing(self):
        self.make(work_notes=b"old")
        self.shell("kbztar -cf a.kbz work; tar -czf a.tgz work; echo new >work/notes")
        before = self.shell("find . -type f -exec sha1sum {} +").stdout
        for words in ("--verify a.kbz", "--parity a.kbz", "-9 a.kbz", "--dedup a.kbz", "--owner=0 a.kbz", "a.kbz work",
                      "rf a.tgz work", "xqf a.kbz", "-xf a.kbz -C ''", "-xf a.kbz -C absent", "-cf a.kbz work ''",
                      "-xf a.kbz -T absent", "-cf a.kbz -X absent work", "-cf a.kbz --mtime=soon work",
                      "-xf a.kbz --strip-components=x", "-acf a.tgz work", "czf a.tgz work",
                      "-cf work/notes work/notes", "-cf work/notes -C work ./notes"):
            with self.subTest(words):
                self.shell("kbztar " + words, status=1)
                self.assertEqual(self.shell("find . -type f -exec sha1sum {} +").stdout, before)

    def test_a_compressors_letter_is_accepted_for_reading(self):
        self.make(a=b"1")
        self.assertEqual(self.shell("tar -czf z a; tar -cJf j a; kbztar tzf z; kbztar xOJf j").stdout, b"a\n1")

    def test_flags_hold_for_the_names_after_them(self):
        self.make(one_a=b"1", two_b=b"2")
        self.tar("-cf", "x.kbz", "one", "--no-recursion", "two")
        self.assertEqual(self.listed("x.kbz"), ["one/", "one/a", "two/"])
        self.shell("mkdir p q; kbztar -xf x.kbz -C p one -C ../q two")
        self.assertEqual(self.shell("find p q").stdout.split(), [b"p", b"p/one", b"p/one/a", b"q", b"q/two"])

    def test_lists_are_read_as_tar_reads_them(self):
        self.make(**{"w_é": b"", "w_x.key": b"", "w_keep": b""})
        self.put("globs", "*.key\r\nw/? \n".encode())
        self.tar("-cf", "x.kbz", "-X", "globs", "w", env={"LC_ALL": "C"})
        self.assertEqual(self.listed("x.kbz"), ["w/", "w/keep"])
        ours, theirs = socket.socketpair()
        with ours, theirs:
            ours.sendall(b"w/keep\0w/x.key\0")
            ours.shutdown(socket.SHUT_WR)
            self.tar("-cf", "x.kbz", "-T", "-", stdin=theirs)
        self.assertEqual(self.listed("x.kbz"), ["w/keep", "w/x.key"])

    def test_links_that_are_named(self):
        self.make(real_a=b"1")
        self.shell("ln -s real work; kbztar work; ln -s work.tar.kbz latest.kbz")
        self.assertEqual(self.listed("work.tar.kbz"), ["work/", "work/a"])
        self.assertIn(b"stored as a link", self.tar("-cf", "latest.kbz", "work/").stderr)
        self.assertEqual((self.listed("work.tar.kbz"), os.readlink(self.folder / "latest.kbz")),
                         (["work"], "work.tar.kbz"))

    def test_a_name_that_is_given_twice_keeps_its_hard_links(self):
        self.shell("mkdir out; echo 1 >a; ln a b; kbztar -cf x.kbz a b a; kbztar -xf x.kbz -C out; [ out/a -ef out/b ]")
        self.assertEqual(self.listed("x.kbz"), ["a", "b"])


class Statuses(TarCase):
    def test_nothing_and_zeros_are_no_archive(self):
        for data in b"", bytes(512), bytes(4096) + sample("noise", 5000), bytes(100_000):
            for action in "-x", "-t", "--test":
                self.tar(action, input=data, status=2)
        self.assertEqual(self.shell("tar -c -T /dev/null | kbztar -t").stdout, b"")

    @needs("zstd", "xz")
    def test_other_formats_checksums_are_checked(self):
        self.make(a=sample("noise", 100_000))
        for packer in "gzip", "xz", "zstd":
            archive = bytearray(self.shell(f"tar -c a | {packer}").stdout)
            archive[50_000] ^= 1
            self.put("x", archive)
            for command in "kbztar -xOf x", "kbztar --test -f x", "kbzgrep absent x":
                with self.subTest(packer=packer, command=command):
                    self.shell(command, status=2)

    def test_a_closed_folder_costs_only_its_own_files(self):
        self.make(**{f"d_{number}_f": b"1" for number in range(3)})
        done = self.shell_as_user("chmod 644 d/1; kbztar d; status=$?; chmod 755 d/1; exit $status", status=1)
        self.assertIn(b"d/1/f: Permission denied", done.stderr)
        self.assertEqual([name for name in self.listed("d.tar.kbz") if name.endswith("f")], ["d/0/f", "d/2/f"])

    def test_the_working_folder_may_be_closed(self):
        self.make(d_a=b"1")
        self.shell_as_user('top=$PWD; mkdir shut; cd shut; chmod 0 .; kbztar -cf "$top/x.kbz" -C "$top" d')
        self.assertEqual(self.listed("x.kbz"), ["d/", "d/a"])

    def test_an_owner_that_was_asked_for_must_be_set(self):
        self.make(a=b"1")
        self.shell_as_user("kbztar --owner=0 -cf x.kbz a && kbztar -xf x.kbz")
        self.shell_as_user("kbztar --same-owner -xf x.kbz", status=1)

    def test_joined_archives_are_read_with_a_flag_and_named_without(self):
        self.shell("touch a b; kbztar -c a >x.kbz; kbztar -c b >>x.kbz")
        self.assertIn(b"--ignore-zeros", self.tar("-tf", "x.kbz", status=1).stderr)
        self.assertEqual(self.listed("x.kbz", "-i"), ["a", "b"])


class Order(TarCase):
    def make_near_copies(self, first, second):
        """So far apart that the second moves next to the first, ahead of its folder's own member."""
        same = sample("noise", 100_000)
        self.make(**{first: same, "w_m_big": bytes(1_500_000), second: same + b"x"})

    def test_the_later_of_two_operands_wins(self):
        self.make_near_copies("w_a", "patch_config")
        self.make(w_config=b"old")
        self.shell("mkdir out; kbztar -c -C w . -C ../patch . | kbztar -xC out")
        self.assert_same(self.get("out/config"), self.get("patch/config"))

    def test_a_folder_replaces_an_old_link_even_after_its_files(self):
        self.make_near_copies("w_a_one", "w_z_two")
        self.shell("mkdir -p out/w elsewhere; ln -s ../../elsewhere out/w/z; kbztar w")
        for _ in range(2):
            self.tar("-xpf", "w.tar.kbz", "-C", "out")
            self.assert_same_tree("out/w", "w")
        self.assertEqual(os.listdir(self.folder / "elsewhere"), [])

    def test_an_incremental_tar_goes_over_the_full_one(self):
        self.make(w_a=b"1")
        self.shell("tar -g state -cf 1.tar w; echo 2 >w/b; tar -g state -cf 2.tar w; mkdir out")
        self.shell("kbztar -xf 1.tar -C out && kbztar -xf 2.tar -C out")
        self.assertEqual(self.shell("ls -A out/w").stdout, b"a\nb\n")


class WholeFiles(TarCase):
    @unittest.skipIf(SANITIZED, "needs a plain build")
    def test_a_signal_or_a_full_disk_leaves_the_old_file(self):
        self.make(a=sample("noise", 3_000_000), out_a=b"old")
        self.tar("-cf", "x.kbz", "a")
        for lacks_nameless_files in 0, 1:
            for status, fault in (-signal.SIGTERM, {"signal": int(signal.SIGTERM)}), (1, {"errno": 28}):
                env = self.fault(call="write", no_tmpfile=lacks_nameless_files, **fault)
                self.tar("-xf", "x.kbz", "-C", "out", env=env, status=status)
                self.assertEqual((os.listdir(self.folder / "out"), self.get("out/a")), (["a"], b"old"))

    def test_a_kill_leaves_no_part_under_the_files_name(self):
        self.make(a=sample("noise", 3_000_000), out_a=b"old")
        tar = self.shell("tar -c a").stdout
        with subprocess.Popen([KBZTAR, "-xC", "out"], cwd=self.folder, stdin=subprocess.PIPE) as extracting:
            extracting.stdin.write(tar[:2_000_000])
            extracting.stdin.flush()
            time.sleep(0.2)
            extracting.kill()
        self.assertEqual(self.get("out/a"), b"old")

    def test_a_file_that_is_too_large_costs_no_other(self):
        self.make(w_a=sample("prose", 500_000), w_z=b"1")
        self.assertIn(b"w/a", self.shell("kbztar w; rm -r w; ulimit -f 100; kbztar w.tar.kbz", status=1).stderr)
        self.assertEqual(os.listdir(self.folder / "w"), ["z"])

    def test_a_hard_link_gets_the_archives_bytes_or_is_left_alone(self):
        data = self.put("a", sample("noise", 300_000))
        self.make(out_a=b"old a", out_b=b"old b")
        self.shell("ln a b; kbztar -cf x.kbz a b")
        archive = self.get("x.kbz")
        self.put("bad.kbz", archive[:100_000] + bytes(50_000) + archive[150_000:])
        self.tar("-xf", "bad.kbz", "-C", "out", status=2)
        self.assertEqual(self.get("out/b"), b"old b")
        self.tar("-xf", "x.kbz", "-C", "out", "b")
        self.assertEqual((self.get("out/a"), self.get("out/b")), (b"old a", data))


class StoredArchives(TarCase):
    def zero(self, name, start, length):
        data = self.get(name)
        self.put(name, data[:start] + bytes(length) + data[start + length:])

    def test_a_stored_tar_is_not_taken_for_the_outer_one(self):
        self.make(old_d_0=sample("noise", 2_500_000), old_d_a=b"old", d_a=b"new", d_b=sample("noise", 900_001)[::-1])
        self.shell("tar --sort=name -cf d/c.tar -C old d; mkdir out; kbztar --window=1M d")
        self.zero("d.tar.kbz", self.get("d.tar.kbz").index(b"\x89kbW", 6), 4096)
        self.assertIn(b"--recover", self.tar("-xf", "d.tar.kbz", "-C", "out", status=2).stderr)
        self.assertEqual((self.get("out/d/a"), sorted(os.listdir(self.folder / "out/d"))), (b"new", ["a", "b"]))

    def test_a_stored_kbz_is_not_taken_for_the_outer_one(self):
        noise = sample("noise", 3_100_000)
        original = noise[:5000] + self.shell("$K", input=noise[-100_000:]).stdout + noise[5000:3_000_000]
        self.put("a.kbz", self.shell("$K --window=1M", input=original).stdout)
        self.zero("a.kbz", self.get("a.kbz").index(b"\x89kbW", 1_000_000) - 2048, 4096)
        saved = self.shell("$K --recover a.kbz", status=2).stdout
        self.assertEqual(len(saved), len(original))
        self.assertTrue(all(ours in (0, right) for ours, right in zip(saved, original)))

    def test_stored_parity_does_not_hide_the_outer_one(self):
        self.make(d_part=self.shell("$K --parity=20", input=sample("noise", 3_000_000)).stdout[:3_060_000])
        self.tar("--parity", "d")
        sound = self.get("d.tar.kbz")
        self.zero("d.tar.kbz", 500_000, 10)
        self.shell("$K --repair d.tar.kbz")
        self.assert_same(self.get("d.tar.kbz"), sound)

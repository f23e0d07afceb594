"""What users of gzip, xz and zstd expect."""

import bz2
import json
import os
import pty
import re
import signal
import subprocess
import threading
import time
import unittest

from harness import BUILD, KBZIP, KBZIP2, ROOT, SANITIZED, Case, needs, sample


class Flags(Case):
    def test_help_fits_a_screen(self):
        lines = self.call(KBZIP, "--help").stdout.splitlines()
        self.assertLessEqual(len(lines), 23)
        self.assertLessEqual(max(map(len, lines + self.call(KBZIP, "--long-help").stdout.splitlines())), 80)

    def test_every_flag_is_in_the_long_help_the_manual_and_the_completions(self):
        table = re.findall(r'^ +\{"(\w*)", "([\w-]*)", "', (ROOT / "cli/args/flags.cpp").read_text(), re.M)
        table += re.findall(r'option_flag\("(\w*)", "([\w-]+)"', (ROOT / "cli/args/flags.cpp").read_text())
        flags = {f"--{name}" for _, name in table if name} | {f"-{c}" for own, _ in table for c in own if c.isalpha()}
        self.assertGreater(len(flags), 60)
        texts = {"help": self.call(KBZIP, "--long-help").stdout.decode()}
        for kind, name in (("man", "kbzip.1"), ("bash", "kbzip.bash"), ("zsh", "kbzip.zsh")):
            text = (ROOT / "tools" / "packaging" / name).read_text()
            self.assertTrue(self.call(KBZIP, "--generate", kind).stdout.decode() in text, "run tools/generate")
            texts[kind] = text.replace("\\-", "-").replace("\\fB", " ")
        for kind, text in texts.items():
            self.assertEqual(flags - set(re.findall(r"(?<![\w-])--?\w[\w-]*", text)), set(), kind)

    def test_a_mistake_gets_the_nearest_right_word(self):
        mistakes = {"--recursiv": "--recursive", "--thraeds=2": "--threads", "-keep": "--keep", "--codec=lzam": "lzma",
                    "--format=bzip2": "bz2", "--split=no-defalte": "deflate", "--decomp": "--decompress"}
        for typed, meant in mistakes.items():
            self.assertIn(f"did you mean {meant}?", self.call(KBZIP, typed, status=1).stderr.decode())
        self.assertNotIn(b"did you mean", self.call(KBZIP, "--xyzzy", status=1).stderr)

    def test_values_stay_as_they_are(self):
        self.put("f", b"data")
        for name in ("-k", "--", "[a,b]", "++", "%%", "a=b c"):
            self.call(KBZIP, "-T0", "-o", name, "f")
            self.assertEqual(self.call(KBZIP, "-dc", "--", name).stdout, b"data")

    def test_extreme_and_long_take_a_long_window_unless_told(self):
        data = sample("prose", 5000)
        for flags, windows in ((["-e"], 1), (["--window=1K", "-e"], 5), (["--long"], 1), (["--long=11"], 3)):
            archive = self.call(KBZIP, *flags, input=data).stdout
            self.assertEqual(len(json.loads(self.call(KBZIP, "--info", "--json", input=archive).stdout)["windows"]),
                             windows)

    def test_lbzip2s_variable_counts_under_its_name(self):
        done = self.shell("ln -s $Z lbzip2; export LBZIP2=-3; ./lbzip2 >a; $Z >b; head -qc4 a b")
        self.assertEqual(done.stdout, b"BZh3BZh9")

    def test_multi_stream(self):
        data = sample("prose", 250_000)
        archive = self.call(KBZIP2, "-1", "--multi-stream", input=data).stdout
        self.assertEqual(archive.count(b"BZh11AY&SY"), 3)
        self.assert_same(bz2.decompress(archive), data)


class Files(Case):
    def test_list_and_info_take_all_formats_and_change_nothing(self):
        self.put("f", sample("prose", 12345))
        self.shell("for format in kbz bz2 lz; do $K -k --format $format f; done; cp f.bz2 nameless")
        before = self.names()
        for flag in ("-l", "--list"):
            lines = self.call(KBZIP, flag, "f.kbz", "f.bz2", "f.lz").stdout.decode().splitlines()
            self.assertEqual([line.split()[:3] for line in lines[1:4]],
                             [[kind, str(len(self.get(f"f.{kind}"))), "12345"] for kind in ("kbz", "bz2", "lz")])
            self.assertIn(" 37035 ", lines[4])
        for script in ("$K -l nameless", "$K -l <f.lz", "cat f.lz | $K --list", "$K -lr ."):
            self.assertIn(b" 12345 ", self.shell(script).stdout)
        self.call(KBZIP, "-l", "f", "f.kbz", status=2)
        for name in ("f.bz2", "f.lz"):
            self.assertIn(b"12,345 bytes", self.call(KBZIP, "--info", name).stdout)
        self.assertEqual(self.names(), before)

    def test_folders_are_walked_without_following_links(self):
        self.shell("mkdir -p d/e other; echo 1 >d/a; echo 2 >d/e/b; echo 3 >other/c; ln -s ../other d/l; mkfifo d/p")
        self.shell("ln -s ../other/c d/m; $K -rf d; $K -r d")
        listing = "find . ! -type d | sort | xargs"
        self.assertEqual(self.shell(listing).stdout, b"./d/a.kbz ./d/e/b.kbz ./d/l ./d/m ./d/p ./other/c\n")
        self.assertEqual(self.shell("echo 4 >d/plain; $K -dr d; cat d/a d/e/b").stdout, b"1\n2\n")
        self.call(KBZIP2, "-r", "d", status=1)

    def test_a_named_output(self):
        self.shell("echo secret >f; chmod 600 f; $K -o a f; umask 022; cat a | $K -do b; $K -o /dev/null f")
        self.assertEqual(self.shell("stat -c %a a b; cat f b").stdout, b"600\n644\nsecret\nsecret\n")
        for words in ("-o a f", "-fo f f", "-o c f b", "-co c f", "-to c a"):
            self.call(KBZIP, *words.split(), status=1)
        self.assertEqual((self.names(), self.get("f")), (["a", "b", "f"], b"secret\n"))

    def test_a_damaged_file_does_not_stop_the_others(self):
        self.shell("seq 9999 | tee f | $K >b.kbz; head -c 90 b.kbz >a.kbz; $K -d a.kbz b.kbz", status=2)
        self.assertEqual(self.names(), ["a.kbz", "b", "f"])

    def test_extended_attributes_carry_over(self):
        self.put("f", b"data")
        try:
            os.setxattr(self.folder / "f", "user.origin", b"a\0b")
        except OSError:
            self.skipTest("the file system has none")
        self.shell("chmod 400 f; $K f; $K -d f.kbz")
        self.assertEqual(os.getxattr(self.folder / "f", "user.origin"), b"a\0b")

    def test_holes_are_kept(self):
        data = bytes(5000) + b"a" + bytes(3_000_000) + sample("runs", 90_000) + bytes(3_000_001)
        for program in (KBZIP, KBZIP2):
            self.put("f.bz2", self.call(program, input=data).stdout)
            for flags, is_sparse in (([], True), (["--no-sparse"], False)):
                self.call(program, "-dfk", *flags, "f.bz2")
                self.assert_same(self.get("f"), data)
                self.assertEqual((self.folder / "f").stat().st_blocks * 512 < 500_000, is_sparse)

    @needs("strace")
    @unittest.skipIf(SANITIZED, "sanitizers cannot be traced")
    def test_small_files_share_their_syncs_which_come_before_any_removal(self):
        def calls(*flags):
            self.clear()
            self.shell("for i in $(seq 40); do echo $i >f$i; done")
            trace = "trace=fsync,fdatasync,syncfs,linkat,unlink,unlinkat"
            text = self.call("strace", "-fq", "-e", trace, KBZIP, "-n2", *flags, *self.names()).stderr.decode()
            names = re.findall(r"(\w+)\(", text)
            return "".join("s" if "sync" in name else "u" if name.startswith("unlink") else "l" for name in names)

        self.assertEqual(calls("--no-sync"), "l" * 40 + "u" * 40)
        kind = self.shell("stat -fc %T .").stdout.decode().strip()
        if kind in ("ext2/ext3", "xfs", "btrfs", "tmpfs", "overlayfs"):
            self.assertEqual(calls(), "s" + "l" * 40 + "s" + "u" * 40)

    def test_what_was_found_is_named_in_plain_words(self):
        for name, words in (("gzip", "gzip members"), ("visits", r"table, \d+ columns"), ("sound", "16-bit stereo")):
            self.put(name, sample(name, 200_000))
            self.assertRegex(self.call(KBZIP, "-v", name).stderr.decode(), r"\d% saved  " + words)
            self.assertRegex(self.call(KBZIP, "--info", name + ".kbz").stdout.decode(), r"\d% saved  " + words)


class Pipes(Case):
    def start(self, *words, **more):
        process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, **more)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def test_a_live_log_is_readable_in_every_format(self):
        for kind in ("kbz", "bz2", "lz"):
            writer = self.start("bash", "-c", f"'{KBZIP}' --format {kind} --flush-timeout=20 | '{KBZIP}' -d")
            for line in (b"first\n", b"second\n"):
                writer.stdin.write(line)
                self.assertEqual(writer.stdout.readline(), line)

    def test_blocks_that_have_arrived_come_out(self):
        data = sample("prose", 450_000)
        archive = bz2.compress(data, 1)
        process, received = self.start(KBZIP, "-d"), b""
        threading.Thread(target=process.stdin.write, args=(archive[:-100],)).start()
        while len(received) < 390_000:
            received += process.stdout.read(1 << 20)
        self.assert_same(received + process.communicate(archive[-100:])[0], data)

    def test_sigusr1_prints_the_progress(self):
        process = self.start(KBZIP, stderr=subprocess.PIPE)
        process.stdout.read(1)
        process.send_signal(signal.SIGUSR1)
        self.assertIn(b"MB/s", process.stderr.readline())
        process.communicate(b"data")
        self.assertEqual(process.returncode, 0)

    def test_the_bar_shows_the_true_ratio(self):
        ours, theirs = pty.openpty()
        process = self.start(KBZIP, "-1", stderr=theirs)
        time.sleep(0.7)
        data = sample("prose", 900_000)
        ratio = len(data) / len(process.communicate(data)[0])
        os.close(theirs)
        shown = re.findall(rb"([\d.]+):1", os.read(ours, 4096))
        os.close(ours)
        self.assertAlmostEqual(float(shown[-1]), ratio, delta=0.3)


class Tools(Case):
    ODD = "-a b;$(touch x)'\"|\\1&\n.kbz"

    def tool(self, name, *words, **more):
        return self.call(BUILD / name, *words, **more).stdout

    def setUp(self):
        super().setUp()
        self.shell("seq 99999 >f; for format in kbz bz2 lz; do $K -k --format $format f; done; : >empty")
        self.put(self.ODD, self.call(KBZIP, input=b"-x $(touch y)\n").stdout)

    def test_kbzcat(self):
        self.assert_same(self.tool("kbzcat", "f.lz", "-", input=self.get("f.kbz")), 2 * self.get("f"))

    def test_kbzgrep(self):
        self.assertEqual(self.tool("kbzgrep", "-x", "123", "f.kbz", "f.bz2", "f.lz", "f", "empty"),
                         b"f.kbz:123\nf.bz2:123\nf.lz:123\nf:123\n")
        self.assertEqual(self.tool("kbzgrep", "f.kbz", "-nxA1", "-e", "7"), b"7:7\n8-8\n")
        self.assertEqual(self.tool("kbzgrep", "-lxf", "-", "f.kbz", "f.lz", input=b"5\n"), b"f.kbz\nf.lz\n")
        self.assertEqual(self.tool("kbzgrep", "-rlx", "5"), b"f\nf.bz2\nf.kbz\nf.lz\n")
        self.assertEqual(self.tool("kbzgrep", "-HF", "--", "-x $(", self.ODD), self.ODD.encode() + b":-x $(touch y)\n")
        self.assertNotIn("x", self.names())
        self.tool("kbzgrep", "nothing", "f.kbz", status=1)
        self.put("cut.bz2", self.get("f.bz2")[:-9])
        for bad in ("missing", "cut.bz2"):
            self.tool("kbzgrep", "-c", "5", bad, "f.kbz", status=2)

    def test_kbzdiff(self):
        self.assertEqual(self.tool("kbzdiff", "f.kbz", "f.lz") + self.tool("kbzdiff", "f.bz2"), b"")
        self.assertIn(b"+-x $(touch y)\n", self.tool("kbzdiff", "-u", "--", "empty", self.ODD, status=1))
        self.tool("kbzdiff", "f.kbz", "missing", status=2)

    @needs("less")
    def test_kbzless(self):
        self.assertEqual(self.tool("kbzless", "-S", "--", self.ODD), b"-x $(touch y)\n")


class Index(Case):
    def test_a_saved_index_is_used_and_a_stale_one_is_noticed(self):
        data = sample("prose", 350_000)
        archive = self.put("f.bz2", bz2.compress(data, 1))
        self.call(KBZIP, "--make-index", "f.bz2")
        self.assertEqual(self.names(), ["f.bz2", "f.bz2.kbi"])
        # With the index, a damaged first block is never read.
        self.put("f.bz2", archive[:999] + b"XXXX" + archive[1003:])
        self.assertEqual(self.call(KBZIP, "--range=300000:", "f.bz2").stdout, data[300_000:])
        self.put("f.bz2", bz2.compress(data[5:], 1))
        done = self.call(KBZIP, "--range=300000:9", "f.bz2")
        self.assertEqual(done.stdout, data[300_005:300_014])
        self.assertIn(b"stale", done.stderr)

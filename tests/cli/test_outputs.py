"""Where -o, -f and -r put their outputs, and what other flags leave out of them."""

import bz2
import os
import pty

from harness import KBZIP, KBZIP2, SAMPLE, Case, sample


class Outputs(Case):
    def test_a_link_to_a_descriptor_is_written_through(self):
        self.shell("echo text | $K >a.kbz; ln -s /proc/self/fd/1 own; ln -s own further; echo old >out")
        self.shell("$K -df -o own a.kbz >>out; $K -d -o further a.kbz >>out; $K -d -o /dev/fd/3 a.kbz 3>>out")
        self.assertEqual(self.get("out"), b"old\n" + 3 * b"text\n")
        self.assertTrue((self.folder / "own").is_symlink())

    def test_the_suffix_chooses_the_format(self):
        data = self.put("f", b"data")
        for program, name, start in ((KBZIP, "a.bz2", b"BZh"), (KBZIP, "a.lz", b"LZIP"), (KBZIP2, "a.kbz", b"\x89KBZ")):
            self.call(program, "-o", name, "f")
            self.assertTrue(self.get(name).startswith(start), name)
        self.assertEqual(bz2.decompress(self.get("a.bz2")), data)
        self.assertIn(b"despite", self.call(KBZIP, "--format=lz", "-o", "b.bz2", "f").stderr)
        self.call(KBZIP, "--codec=ac", "-o", "c.bz2", "f", status=1)

    def test_a_folder_takes_many_outputs_and_whole_trees(self):
        self.shell("mkdir -p tree/sub out back; echo 1 >tree/a; echo 2 >tree/sub/a")
        self.shell("$K -r -o out tree && $K -dr -o back/ out && diff -r tree back")
        self.shell("mkdir flat; $K -f -o flat tree/a tree/sub/a", status=1)
        self.assertEqual(self.call(KBZIP, "-dc", "flat/a.kbz").stdout, b"1\n")
        self.call(KBZIP, "-o", "flat", status=1)

    def test_a_pipe_gives_the_usual_mode(self):
        done = self.shell("umask 022; $K -o a <(seq 9); seq 9 | $K -o b /dev/stdin; stat -c %a a b")
        self.assertEqual(done.stdout, b"644\n644\n")

    def test_force_costs_neither_a_later_input_nor_an_earlier_output(self):
        self.shell("echo old | $K >log.kbz; echo new >log; $K -f log log.kbz", status=1)
        self.assertEqual(self.shell("$K -dc log.kbz; cat log").stdout, b"old\nnew\n")
        self.shell("echo 1 | $K >a.kbz; echo 2 | $Z >a.bz2; $K -df a.kbz a.bz2", status=1)
        self.assertEqual(self.shell("cat a; $K -dc a.bz2").stdout, b"1\n2\n")

    def test_recursion_reaches_paths_of_any_length(self):
        self.addCleanup(self.shell, "rm -rf deep")
        self.shell(f"mkdir deep; cd deep; for i in $(seq 45); do mkdir {'d' * 200}; cd d*; echo $i >f; done")
        for flags, name in (("-r", b"f.kbz"), ("-dr", b"f")):
            self.call(KBZIP, flags, "deep")
            self.assertEqual(self.call("find", "deep", "-type", "f", "-printf", "%f ").stdout.split(), 45 * [name])

    def test_recovery_stays_off_a_terminal(self):
        self.shell("echo text | $K >a.kbz")
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        for flags in ([], ["-c"], ["-o", os.ttyname(theirs)]):
            self.assertIn(b"terminal", self.call(KBZIP, "--recover", *flags, "a.kbz", stdout=theirs, status=1).stderr)

    def test_a_range_of_an_lz_skips_the_members_before_it(self):
        data = sample("prose", 3_500_000)
        first, rest = (self.call(KBZIP, "--format=lz", "-0", input=part).stdout for part in (data[:999], data[999:]))
        self.put("a.lz", first + rest[:5000] + b"XXXX" + rest[5004:])
        self.assertEqual(self.call(KBZIP, "--range=3200000:99", "a.lz").stdout, data[3_200_000:3_200_099])
        self.call(KBZIP, "--range=500000:99", "a.lz", status=2)

    def test_any_split_can_be_ruled_out_by_the_name_that_info_prints(self):
        names = self.call(SAMPLE, "registry").stdout.decode().split()
        self.call(KBZIP, "--split=" + ",".join("no-" + name for name in names[:names.index("stored")]))
        for kind, name, kept in (("fastq", "bases", "fastq"), ("tar-gzip", "layout", "deflate")):
            self.put("f", sample(kind, 60_000))
            self.assertIn(name.encode(), self.shell("$K -c f | $K --info").stdout)
            info = self.shell(f"$K -c --split no-{name} f | $K --info --json").stdout.decode()
            self.assertEqual((f'"{name}"' in info, f'"{kept}"' in info), (False, True))

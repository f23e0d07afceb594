import errno
import os
import re
import signal
import unittest

from harness import BUILD, KBZIP, SANITIZED, Case, needs, sample

KBZIP_MPI = BUILD / "kbzip-mpi"
# All ranks run here, and need no network.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--quiet", "--mca", "pml", "ob1", "--mca", "btl",
          "self,vader", "--mca", "oob_tcp_if_include", "lo"]


@needs("mpirun")
@unittest.skipIf(SANITIZED or not KBZIP_MPI.exists(), "needs a plain build with MPI")
class Mpi(Case):
    def setUp(self):
        super().setUp()
        self.data = self.put("f", sample("mixed", 750_000))

    def launch(self, ranks, *words, status=0):
        return self.call(*MPIRUN, "-n", str(ranks), KBZIP_MPI, *words, status=status)

    def launch_with_fault(self, rank, words, **fault):
        settings = [f"{name}={value}" for name, value in self.fault(**fault).items()]
        ranks = [[":", "-n", "1", "env", *(settings if n == rank else []), KBZIP_MPI, *words] for n in range(3)]
        done = self.call(*MPIRUN, *sum(ranks, [])[1:], status=None)
        self.assertNotEqual(done.returncode, 0)
        return [line for line in done.stderr.decode().splitlines() if line.startswith("kbzip-mpi:")]

    def test_any_number_of_ranks_writes_what_kbzip_does(self):
        files = {"f": self.data, "one: window": self.data[:5000], "empty": b""}
        for ranks in (1, 2, 3):
            with self.subTest(ranks=ranks):
                for name, data in files.items():
                    self.put(name, data)
                self.launch(ranks, "--window=100K", *files)
                for name, data in files.items():
                    self.assert_same(self.get(name + ".kbz"), self.call(KBZIP, "--window=100K", input=data).stdout)
                self.launch(ranks, "-t", *self.names())
                self.launch(ranks, "-d", *self.names())
                self.assertEqual({name: self.get(name) for name in self.names()}, files)

    def test_flags_and_photos_give_what_kbzip_writes(self):
        self.put("f", self.data + sample("jpeg", 300_000) + sample("gzip", 100_000))
        for flags in ["--thorough", "--split=no-numbers"], ["--rsyncable"], ["--parity"], ["--dedup"]:
            self.launch(3, "-kf", "--window=100K", *flags, "f")
            self.assert_same(self.get("f.kbz"), self.call(KBZIP, "-c", "--window=100K", *flags, "f").stdout)

    def test_a_long_gzip_stream_is_carried_from_rank_to_rank(self):
        data = self.put("g", self.call("gzip", input=sample("prose", 2_000_000)).stdout)
        self.launch(3, "--window=200K", "g")
        self.assert_same(self.get("g.kbz"), self.call(KBZIP, "--window=200K", input=data).stdout)
        self.assertLess(len(self.get("g.kbz")), 0.9 * len(data))

    def test_the_ranks_share_an_archive_with_far_repeats_and_a_base(self):
        data = self.put("g", sample("noise", 300_000) + self.data + sample("noise", 300_000))
        self.shell("$K f; $K --window=100K --base=f.kbz g")
        self.launch(3, "-d", "g.kbz")
        self.assert_same(self.get("g"), data)

    def test_parity_of_several_groups_is_written_and_used(self):
        data, flags = self.put("f", sample("noise", 36_000_000)), ["--parity", "--window=7M", "--split=none"]
        self.launch(2, *flags, "f")
        archive = self.get("f.kbz")
        self.assert_same(archive, self.call(KBZIP, *flags, input=data).stdout)
        self.put("f.kbz", archive[:20_000_000] + bytes(999) + archive[20_000_999:])
        self.launch(2, "-d", "f.kbz")
        self.assert_same(self.get("f"), data)

    @needs("bzip2")
    def test_other_formats(self):
        data = self.put("f", self.data * 3)
        for suffix, level in (("bz2", "-1"), ("lz", "-0")):
            words = ["--format", suffix, level, "--window=200K", "f"]
            self.launch(3, "-k", *words)
            self.assert_same(self.get("f." + suffix), self.call(KBZIP, "-c", *words).stdout)
        self.assert_same(self.call("bzip2", "-dc", "f.bz2").stdout, data)
        self.launch(2, "-df", "f.bz2")
        self.assert_same(self.get("f"), data)

    def test_a_named_limit_is_enough_for_any_ranks_and_threads(self):
        self.shell("echo | $K >g.kbz; head -c 9M /dev/zero | $K >>g.kbz")
        for words in (["-kf", "--window=200K", "f"], ["-t", "g.kbz"]):
            refusal = self.launch(2, "--memory=1M", *words, status=1).stderr
            limit = int(re.search(rb"needs (\d+) MiB", refusal)[1])
            for ranks, threads in ((1, "-n1"), (3, "-n32")):
                self.launch(ranks, f"--memory={limit}M", threads, *words)

    def test_standard_output_gets_a_warning(self):
        self.shell("echo hi | $K >a")
        self.assertIn(b"use kbzip", self.launch(1, "-dc", "a").stderr)
        self.assertIn(b"use kbzip", self.launch(1, "-c", "f", status=1).stderr)

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two CPUs")
    def test_a_narrow_binding_gets_a_warning(self):
        cpu = str(min(os.sched_getaffinity(0)))
        words = [*MPIRUN, "--bind-to", "none", "-n", "1", "taskset", "-c", cpu, KBZIP_MPI, "-k", "f"]
        self.assertIn(b"bound to 1 of", self.call(*words).stderr)

    def test_an_unexpected_exception_ends_the_job(self):
        messages = self.launch_with_fault(1, ["--window=20K", "f"], call="fsync", throw=1)
        self.assertEqual(messages, ["kbzip-mpi: a fault"])
        self.assertEqual((self.names(), self.get("f")), (["f"], self.data))

    def test_concatenated_and_padded_archives(self):
        self.shell("$K -c --window=200K f f >g.kbz; $K </dev/null >>g.kbz; head -c 999 /dev/zero >>g.kbz")
        self.launch(3, "-d", "g.kbz")
        self.assert_same(self.get("g"), self.data * 2)

    def test_damage_anywhere_ends_the_job_and_the_next_file_is_still_tested(self):
        archive = self.put("good.kbz", self.call(KBZIP, "-c", "--window=100K", "f").stdout)
        places = (6, len(archive) // 2, len(archive) - 30)
        for place in places:
            self.put(f"{place}.kbz", archive[:place] + bytes([archive[place] ^ 1]) + archive[place + 1:])
        done = self.launch(3, "-tv", *[f"{place}.kbz" for place in places], "good.kbz", status=2)
        self.assertEqual(done.stderr.count(b"kbzip-mpi:"), len(places))
        self.assertIn(b"good.kbz: ok", done.stderr)
        before = self.names()
        self.launch(3, "-d", f"{places[1]}.kbz", status=2)
        self.assertEqual(self.names(), before)

    def test_a_failing_rank_gives_one_message_and_loses_nothing(self):
        for rank, call, number, cause in ((1, "read", errno.EIO, "Input/output"), (2, "write", errno.ENOSPC, "space"),
                                          (0, "write", errno.ENOSPC, "space"), (1, "fsync", errno.EIO, "output")):
            with self.subTest(rank=rank, call=call):
                messages = self.launch_with_fault(rank, ["--window=20K", "f"], call=call, errno=number)
                self.assertEqual(len(messages), 1, messages)
                self.assertRegex(messages[0], f"f: rank {rank} on .*{cause}")
                self.assertEqual((self.names(), self.get("f")), (["f"], self.data))

    def test_a_killed_rank_loses_nothing(self):
        for rank in (0, 2):
            self.launch_with_fault(rank, ["--window=20K", "f"], call="write", after=2, signal=int(signal.SIGKILL))
            self.assertEqual((self.names(), self.get("f")), (["f"], self.data))

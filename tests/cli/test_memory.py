"""Limits lower the threads, and only --memory refuses."""

import gzip
import os
import random
import re
import struct
import subprocess
import unittest

from harness import KBZIP, SANITIZED, Case, needs, sample
from unkbz.basics import check
from unkbz.xxh3 import hash64

MIB = 2**20


def varint(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + varint(number // 128)


def header(kind, offset, size, body_size, payload_size, digest=0):
    numbers = b"".join(map(varint, (offset, size, body_size, payload_size)))
    start = b"\x89kb" + kind + numbers + struct.pack("<Q", digest)
    return start + struct.pack("<I", check(start))


def frame(kind, offset, size, body, payload_size, digest=0):
    return header(kind, offset, size, len(body), payload_size, digest) + body + struct.pack("<I", check(body))


def archive(windows, size, index):
    end = frame(b"E", size, 0, index, 8)
    return b"\x89KBZ\1" + windows + end + struct.pack("<I", len(end) + 8) + b"\x89kb$"


@unittest.skipIf(SANITIZED, "sanitizers take memory of their own")
class Memory(Case):
    def peak(self, script, **more):
        """Of the script's first command, in MiB."""
        self.shell(f"/usr/bin/time -o peak -f %M {script}", **more)
        return int(self.get("peak").split()[-1]) / 1024

    def least_limit(self, *words, **more):
        refusal = self.call(KBZIP, "--memory=1M", *words, status=1, **more).stderr
        return int(re.search(rb"needs (\d+) MiB", refusal)[1])

    def assert_the_rule(self, words, expected, **more):
        least = self.least_limit("-n1", *words, **more)
        for threads in ("-n1", "-n3", "-n64"):
            self.assertEqual(self.least_limit(threads, *words, **more), least)
            self.call(KBZIP, threads, f"--memory={least - 1}M", *words, status=1, **more)
            for limit in (least, least + 9, 3 * least):
                self.assert_same(self.call(KBZIP, threads, f"--memory={limit}M", *words, **more).stdout, expected)

    def test_a_named_limit_is_enough_for_any_threads(self):
        data = self.put("f", sample("mixed", 150_000) + bytes(3 * MIB))
        for flags in ("--window=2M", "--codec=ac", "--format=bz2", "--format=lz -1"):
            with self.subTest(flags):
                packed = self.call(KBZIP, "-c", *flags.split(), "f").stdout
                self.assert_the_rule(["-c", *flags.split(), "f"], packed)
                # The part that needs the most comes last.
                packed = self.put("a", self.call(KBZIP, *flags.split(), input=b"x").stdout + packed)
                self.assert_the_rule(["-dc", "a"], b"x" + data)
                self.assert_the_rule(["-dc", "--range=1:", "a"], data)
                if "bz2" not in flags:
                    self.assert_the_rule(["-d"], b"x" + data, input=packed)
                if "lz" not in flags:
                    self.assert_the_rule(["--recover", "a"], b"x" + data)

    @needs("/usr/bin/time")
    def test_what_deflate_streams_hold_counts(self):
        self.put("f.gz", gzip.compress(sample("counted", 12 * MIB)))
        self.put("f", sample("noise", len(self.get("f.gz"))))
        for flags in ("--codec=bzip2", "--codec=ac"):
            least = self.least_limit("-c", flags, "f.gz")
            self.assertLess(self.peak(f"$K -c -n8 {flags} --memory {least}M f.gz >/dev/null"), least)
            lower = f"--memory={self.least_limit('-c', flags, 'f')}M"
            self.assertIn(b"needs %d MiB" % least, self.call(KBZIP, "-c", flags, lower, "f.gz", status=1).stderr)
            self.call(KBZIP, "-c", flags, lower, "f")

    @needs("/usr/bin/time")
    def test_a_window_of_short_repeats_keeps_its_limit(self):
        numbers = random.Random(1)
        phrases = [numbers.randbytes(70) for _ in range(20_000)]
        self.put("f", b"".join(numbers.choices(phrases, k=60 * MIB // 70)))
        least = self.least_limit("-c", "f")
        self.assertLess(self.peak(f"$K -c --memory {least}M f >/dev/null"), least)

    @needs("/usr/bin/time")
    def test_the_models_of_whole_files_count_their_memory(self):
        for name in "jpeg", "sqlite", "elf-x86", "libraries", "wasm", "gettext":
            with self.subTest(name):
                self.put("f", sample(name, 4 * MIB))
                for words in "-c f >f.kbz", "-t f.kbz":
                    limit = 1
                    while (done := self.shell(f"$K -n1 --memory {limit}M {words}", status=None)).returncode:
                        limit = int(re.search(rb"needs (\d+)", done.stderr)[1])
                    self.assertLess(self.peak(f"$K -n1 --memory {limit}M {words}"), limit)

    def test_the_default_window_works_under_256m(self):
        self.shell("head -c 64M /dev/zero | $K --memory 256M | $K -t -n32 --memory 256M")

    def test_address_space_limits_lower_the_threads(self):
        self.put("f", random.Random(1).randbytes(4 * MIB).hex().encode())
        for limit in ("-v 150000", "-v 600000", "-d 150000", "-s 4000000 -v 2000000"):
            with self.subTest(limit):
                self.shell(f"ulimit {limit}; for p in $K $Z; do $p -n64 -c f | $p -dn64 | cmp - f || exit; done")

    @needs("/usr/bin/time")
    def test_a_cgroup_lowers_the_threads_and_refuses_nothing(self):
        self.put("f", random.Random(1).randbytes(15 * MIB).hex().encode())
        self.shell("mkdir -p proc/self sys/fs/cgroup; echo 0::/ >proc/self/cgroup")
        self.shell("head -c 32M /dev/zero | $K >z; cat z z z z z z z z >zeros")
        env = " ".join(f"{name}={value}" for name, value in self.fault(cpus=32, cgroup=self.folder).items())
        self.put("sys/fs/cgroup/memory.max", b"%d" % (192 * MIB))
        for words in ("$Z -c f", "$K -c f", "$K -dc zeros"):
            self.assertLess(self.peak(f"env {env} {words} | (sleep 0.3; cat >/dev/null)"), 192, words)
        self.put("sys/fs/cgroup/memory.max", b"%d" % MIB)
        self.shell(f"env {env} $K -t z")

    @needs("/usr/bin/time")
    def test_plans_and_indexes_count(self):
        count = 4_000_000
        half = varint(count) + b"\0\0" + 2 * varint(count) + struct.pack("<I", check(b"x" * count))
        plan = b"\2" + b"\0\1\1\1" * count + b"\0\0" + 2 * half
        window = frame(b"W", 0, 2 * count, plan, 2 * count, hash64(b"xx" * count)) + b"xx" * count
        self.put("plan", archive(window, 2 * count, varint(2 * count) + varint(len(window))))
        self.put("index", archive(b"", 0, b"\0\0" * 10_000_000))
        self.assertLess(self.peak("$K --memory 48M -t plan", status=1), 48)
        self.assertLess(self.peak("$K --memory 48M --recover plan", status=1), 48)
        self.assertLess(self.peak("$K --memory 48M --range 0:1 index", status=2), 48)

    @needs("strace")
    def test_recovery_reads_overlapping_frames_a_bounded_number_of_times(self):
        data = self.put("a", b"\x89KBZ\1" + header(b"W", 0, 1, 200_000, 1) * 20_000)
        self.call("strace", "-fqo", "calls", "-e", "trace=read", KBZIP, "--recover", "a", status=2)
        self.assertLess(sum(map(int, re.findall(rb"= (\d+)\n", self.get("calls")))), 20 * len(data))

    def test_threads_start_as_work_arrives(self):
        with subprocess.Popen([KBZIP, "-n64"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            process.stdin.write(bytes(MIB))
            self.assertLessEqual(len(os.listdir(f"/proc/{process.pid}/task")), 2)
            process.communicate()

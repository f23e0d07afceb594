"""Each fault is caused, and must leave the input whole and nothing else."""

import errno
import os
import signal
import subprocess
import unittest

from harness import HAS_NAMELESS_FILES, KBZIP, SANITIZED, Case, needs, sample


@unittest.skipIf(SANITIZED, "sanitizers take over the system calls")
class Faults(Case):
    def setUp(self):
        super().setUp()
        self.data = self.put("f", sample("noise", 600_000))

    def assert_untouched(self):
        self.assertEqual(self.names(), ["f"])
        self.assert_same(self.get("f"), self.data)

    def compress(self, status, *flags, **fault):
        return self.call(KBZIP, "--window=100K", *flags, "f", status=status, env=self.fault(**fault))

    def test_failing_disks(self):
        faults = (("write", 2, errno.ENOSPC), ("read", 2, errno.EIO), ("fsync", 0, errno.EIO))
        for call, after, number in faults:
            for nameless in (0, 1):
                with self.subTest(call=call, no_tmpfile=nameless):
                    done = self.compress(1, call=call, after=after, errno=number, no_tmpfile=nameless)
                    self.assertIn(os.strerror(number).encode(), done.stderr)
                    self.assert_untouched()

    def test_the_input_stays_if_its_folder_cannot_be_synced(self):
        for syncs_that_work in (1, 2) if HAS_NAMELESS_FILES else (1,):
            self.compress(1, "-f", call="fsync", after=syncs_that_work, errno=errno.EIO)
            self.assertEqual(self.names(), ["f", "f.kbz"])

    @needs("strace")
    def test_the_output_and_its_name_are_synced_before_the_input_goes(self):
        calls = self.call("strace", "-fqy", "-e", "trace=fsync,linkat,unlink,unlinkat", KBZIP, "f").stderr.decode()
        # A nameless file is synced again once it has a name.
        start = "linkat.*" if HAS_NAMELESS_FILES else ""
        self.assertRegex(calls, rf'(?s){start}fsync\(\d+<{self.folder}/.*fsync\(\d+<{self.folder}>.*unlink.*"f"')

    def test_a_faulty_encoder_fails_verification(self):
        self.data = self.put("f", sample("prose", 50_000))
        for flags in ("--engine=libbz2", "--codec=lzma", "--format=bz2 --engine=libbz2", "--format=lz"):
            with self.subTest(flags):
                self.assertIn(b"verification failed", self.compress(3, *flags.split(), encoder=1).stderr)
                self.assert_untouched()
                self.compress(3, "-c", "--verify", *flags.split(), encoder=1)

    def test_an_unfinished_output_is_private(self):
        env = self.fault(call="write", after=2, signal=int(signal.SIGKILL), no_tmpfile=1)
        self.call(KBZIP, "--window=100K", "f", status=-signal.SIGKILL, env=env, umask=0)
        self.assertEqual([path.stat().st_mode & 0o777 for path in self.folder.glob(".kbzip-*")], [0o600])

    def test_it_goes_on_with_the_threads_that_start(self):
        expected = self.compress(0, "-c").stdout
        for threads in (0, 1, 2):
            self.assert_same(self.compress(0, "-cn8", threads=threads).stdout, expected)

    def test_a_full_disk_while_decompressing(self):
        self.call(KBZIP, "f")
        self.call(KBZIP, "-d", "f.kbz", status=1, env=self.fault(call="write", errno=errno.ENOSPC))
        self.assertEqual(self.names(), ["f.kbz"])

    def test_a_replaced_output_survives_a_failed_run(self):
        self.put("f.kbz", b"earlier")
        self.compress(1, "-f", call="write", after=2, errno=errno.ENOSPC)
        self.assertEqual(self.get("f.kbz"), b"earlier")
        self.compress(0, "-f", no_tmpfile=1)
        self.assertEqual(self.names(), ["f.kbz"])
        self.assert_same(self.call(KBZIP, "-dc", "f.kbz").stdout, self.data)

    def test_limits(self):
        limits = {"-f 100": b"File too large", "-s 512 -v 20000": b"memory"}
        for limit, cause in limits.items():
            with self.subTest(limit):
                self.assertIn(cause, self.shell(f"ulimit {limit}; exec $K -n2 f", status=1).stderr)
                self.assert_untouched()

    def test_a_closed_pipe(self):
        for ignored, status in ((False, -signal.SIGPIPE), (True, 1)):
            reader, writer = os.pipe()
            os.close(reader)
            self.call(KBZIP, "-c", "f", stdout=writer, status=status, restore_signals=not ignored)
            os.close(writer)
            self.assert_untouched()

    def test_signals(self):
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            for nameless in (0, 1):
                with self.subTest(signal=number, no_tmpfile=nameless):
                    env = self.fault(call="write", after=2, signal=int(number), no_tmpfile=nameless)
                    self.call("env", "--default-signal", KBZIP, "--window=100K", "f", status=-number, env=env)
                    self.assert_untouched()

    def test_sigkill_leaves_nothing_under_the_final_name(self):
        self.compress(-signal.SIGKILL, call="write", after=2, signal=int(signal.SIGKILL))
        self.assertNotIn("f.kbz", self.names())
        self.assert_same(self.get("f"), self.data)

    def test_blocked_signals_do_not_stop_it_finishing(self):
        self.call("env", "--block-signal", KBZIP, "f")
        self.assertEqual(self.names(), ["f.kbz"])

    def test_an_input_that_changes_is_kept(self):
        done = self.compress(1, call="fsync", append=self.folder / "f")
        self.assertIn(b"changed while it was read", done.stderr)
        self.assertTrue(self.get("f").startswith(self.data + b"x"))

    def test_an_error_does_not_wait_for_a_stalled_input(self):
        with open("/dev/full", "wb") as full:
            with subprocess.Popen([KBZIP], stdin=subprocess.PIPE, stdout=full, stderr=subprocess.DEVNULL) as process:
                self.assertEqual(process.wait(timeout=60), 1)

"""kbztar --explain: which members cost what, and why."""

import gzip
import json
import lzma
import os

from harness import ROOT, sample
from tar_case import TarCase


class Explain(TarCase):
    def costs(self, *words, **more):
        return {cost["name"]: cost for cost in json.loads(self.tar("--explain", "--json", *words, **more).stdout)}

    def make_mixed_tree(self):
        noise = sample("noise", 300_000)
        self.make(t_noise=noise, t_sub_copy=noise, t_text=sample("prose", 400_000), t_empty=b"",
                  t_photo=sample("jpeg", 100_000), t_sub_xz=lzma.compress(sample("table", 300_000)),
                  t_sub_gz=gzip.compress(sample("prose", 500_000)[::-1]))

    def test_the_estimates_add_up_and_have_their_reasons(self):
        self.make_mixed_tree()
        self.shell("ln -s text t/link")
        for flags in [], ["--window=200K"], ["--codec=ac"], ["--no-dedup"]:
            with self.subTest(flags):
                self.tar("--thorough", *flags, "-cf", "a.kbz", "t")
                costs = self.costs("-f", "a.kbz")
                self.assertEqual({name: cost["size"] for name, cost in costs.items()},
                                 {name: len(self.get(name)) for name in costs})
                self.assertEqual(len(costs), 7)
                self.assertAlmostEqual(sum(cost["packed"] for cost in costs.values()) / len(self.get("a.kbz")), 1,
                                       delta=0.02)
                self.assertEqual(list(costs["t/text"]), ["name", "size", "packed", "kind", "reason"])
                self.assertEqual(costs["t/sub/xz"]["reason"], "xz, left alone")
                self.assertEqual(costs["t/sub/gz"]["reason"], "gzip, opened")
                self.assertEqual(costs["t/sub/copy"]["reason"], "copy of t/noise")
                self.assertLess(costs["t/sub/copy"]["packed"], 3000)

    def test_parity_is_no_files_cost_and_a_base_is_named(self):
        self.make(t_noise=sample("noise", 300_000))
        self.tar("--parity=20", "-cf", "a.kbz", "t")
        self.assertAlmostEqual(self.costs("-f", "a.kbz")["t/noise"]["packed"], 300_000, delta=6000)
        self.tar("--base=a.kbz", "-cf", "b.kbz", "t")
        self.assertEqual(self.costs("-f", "b.kbz")["t/noise"]["reason"], "copy of a file in a.kbz")

    def test_the_text_has_three_tables_and_names_stay_text(self):
        self.make_mixed_tree()
        odd = os.fsdecode(b"t/\x1b[2J\n\"\xe9")
        self.put(odd, sample("table", 9000))
        self.tar("t")
        text = self.tar("--explain", "-f", "t.tar.kbz").stdout
        for heading in b"costliest files", b"by kind", b"by top folder":
            self.assertIn(heading, text)
        self.assertNotIn(b"\x1b", text)
        self.assertIn("t/\x1b[2J\n\"\ufffd", self.costs(input=self.get("t.tar.kbz")))

    def test_it_reads_a_released_archive(self):
        tars = [path for path in sorted(ROOT.glob("tests/released/v[12]*/*.kbz"))
                if "tar" in path.name and self.tar("-tf", path, status=None).returncode == 0]
        self.assertTrue(tars)
        for path in tars:
            self.assertLessEqual(sum(cost["packed"] for cost in self.costs("-f", path).values()), path.stat().st_size)

    def test_damage_and_a_full_disk_are_failures(self):
        self.damage_second_window(lambda begin, end: [(begin + end) // 2])
        self.assertIn(b"tree.tar.kbz", self.tar("--explain", "-f", "tree.tar.kbz", status=2).stderr)
        self.tar("-cf", "a.kbz", "tree")
        self.shell("kbztar --explain -f a.kbz >/dev/full", status=1)

"""The recipes of docs/folders.md, as they stand there."""

import re

from harness import ROOT, needs, sample
from tar_case import TarCase


def recipe(title):
    page = (ROOT / "docs" / "folders.md").read_text()
    return "set -e\n" + re.search(rf"\*\*{title}.*?```sh\n(.*?)```", page, re.DOTALL)[1]


class Recipes(TarCase):
    def setUp(self):
        super().setUp()
        self.make(work_docs_noise=sample("noise", 300_000), work_table=sample("table", 50_000))

    def test_nightly_archives_are_small_and_old_months_go(self):
        for day in "2026-01-30", "2026-01-31", "2026-02-28", "2026-04-01", "2026-04-02":
            self.put(f"work/{day}", day.encode())
            clock = f'date() {{ if [[ $1 == -d ]]; then command date "$@"; else command date -d {day} "$@"; fi; }}\n'
            self.shell(clock + recipe("Nightly"))
        sizes = {path.name: path.stat().st_size for path in sorted((self.folder / "backup").iterdir())}
        self.assertEqual(list(sizes), ["2026-02-28.tar.kbz", "2026-04-01.tar.kbz", "2026-04-02.tar.kbz"])
        self.assertLess(sizes["2026-04-02.tar.kbz"], sizes["2026-04-01.tar.kbz"] / 10)
        self.shell("rm backup/2026-02*; mkdir restored; kbztar -xf backup/2026-04-02.tar.kbz -C restored")
        self.assert_same_tree("restored/work", "work")

    @needs("age")
    def test_a_private_archive_survives_damage(self):
        self.shell(recipe("A private"))
        self.assert_same_tree("restored/work", "work")
        archive = self.get("work.age.kbz")
        self.assertNotIn(self.get("work/docs/noise")[1000:1020], archive)
        self.put("work.age.kbz", archive[:100_000] + bytes(3000) + archive[103_000:])
        self.shell("rm -r restored; " + recipe("A private").splitlines()[-1])
        self.assert_same_tree("restored/work", "work")

    def test_pieces(self):
        self.shell(recipe("Pieces").replace("4G", "100K"))
        self.assertIn("work.tar.kbz.0003", self.names())
        self.assert_same_tree("restored/work", "work")

    @needs("git")
    def test_only_what_git_tracks(self):
        self.shell("cd work; git init -q; touch -- '-a\nb'; git add -- docs -a*")
        self.shell(recipe("Only what git"))
        self.assertEqual(sorted(self.listed("tracked.tar.kbz")), ["-a\\x0ab", "docs/noise"])

    def test_the_first_commands_of_the_page(self):
        page = (ROOT / "docs" / "folders.md").read_text()
        commands = "".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL)[:2])
        self.shell("set -e; mkdir tmp\n" + commands.replace("/tmp", "tmp"))
        self.shell("rm -r tmp/work; kbztar -xf alone.tar.kbz -C tmp")
        self.assert_same_tree("tmp/work", "work")

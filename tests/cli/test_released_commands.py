"""Command lines and JSON keys of a release work in every later one."""

import json
import os

from harness import BUILD, KBZIP, ROOT, Case, sample


def rows(name):
    for table in sorted(ROOT.glob(f"tests/released/*/{name}")):
        yield from (line.split("\t") for line in table.read_text().splitlines()[1:])


class ReleasedCommands(Case):
    def prepare(self):
        self.clear()
        self.put("f", sample("table", 20_000))
        self.shell("for format in kbz bz2 lz; do $K -c --format $format f >a.$format; done")

    def test_flags_and_exit_codes(self):
        for status, command in rows("commands.tsv"):
            with self.subTest(command):
                self.prepare()
                self.call("bash", "-c", command, status=int(status), env={"PATH": f"{BUILD}:{os.environ['PATH']}"})

    def test_json_keys(self):
        self.prepare()
        found = {"file": json.loads(self.call(KBZIP, "--info", "--json", "a.kbz").stdout)}
        found["window"] = found["file"]["windows"][0]
        found["megablock"] = found["window"]["megablocks"][0]
        found["range"] = found["megablock"]["ranges"][0]
        found["block"] = found["megablock"]["blocks"][0]
        self.shell("$K -c --base=a.kbz f >b.kbz; kbztar -cf t f")
        found["file"] = json.loads(self.call(KBZIP, "--info", "--json", "b.kbz").stdout)
        found["base"] = found["file"]["bases"][0]
        found["cost"] = json.loads(self.shell("kbztar --explain --json -f t").stdout)[0]
        found["row"] = json.loads(self.call(KBZIP, "--compare", "--json", "f").stdout)[0]
        for name, keys in rows("json_keys.tsv"):
            self.assertLessEqual(set(keys.split()), set(found[name]), name)

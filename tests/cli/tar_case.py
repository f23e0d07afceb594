"""What the tests of kbztar and kbzmount share."""

import json

from harness import BUILD, Case, sample
from trees import describe

KBZTAR = str(BUILD / "kbztar")


class TarCase(Case):
    def tar(self, *words, **more):
        return self.call(KBZTAR, *words, **more)

    def listed(self, *words):
        return self.tar("-tf", *words).stdout.decode().split()

    def make(self, **files):
        for name, data in files.items():
            path = self.folder / name.replace("_", "/")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)

    def assert_same_tree(self, restored, original):
        actual, expected = describe(self.folder / restored), describe(self.folder / original)
        self.assertEqual(set(actual), set(expected))
        for path in expected:
            self.assertEqual(actual[path], expected[path], path)

    def damage_second_window(self, place):
        """Packs five members, each in a window of its own, and flips the bytes that `place` picks."""
        self.make(**{f"tree_{number}": sample("noise", 90_000 + number) for number in range(5)})
        self.tar("--window=100K", "--no-dedup", "tree")
        window = json.loads(self.shell("$K --info --json *.kbz").stdout)["windows"][1]
        archive = bytearray(self.get("tree.tar.kbz"))
        for at in place(window["packed_offset"], window["packed_offset"] + window["packed_size"]):
            archive[at] ^= 0xFF
        self.put("tree.tar.kbz", archive)

"""kbztar and GNU tar must leave the same tree, and agree on success.

KBZIP_ROUNDS sets the number of rounds, and KBZIP_FIRST_ROUND the first seed.
As root, half of the rounds are an ordinary user's.
"""

import os
import shutil
import subprocess

from harness import Case, needs
from tar_case import KBZTAR
from tar_rounds import Round


class Differential(Case):
    @needs("tar")
    def test_random_trees_flags_and_targets(self):
        first, count = int(os.environ.get("KBZIP_FIRST_ROUND", 0)), int(os.environ.get("KBZIP_ROUNDS", 200))
        # An ordinary user may be unable to reach the build.
        self.folder.chmod(0o755)
        kbztar = shutil.copy(KBZTAR, self.folder)
        compared = 0
        for seed in range(first, first + count):
            folder = self.folder / "round"
            folder.mkdir()
            one = Round(folder, seed, kbztar)
            faults = one.play()
            subprocess.run(["sh", "-c", 'chmod -R u+rwx "$0" && rm -r "$0"', folder], check=True)
            compared += faults is not None
            with self.subTest(seed=seed):
                self.assertFalse(faults, f"as user {one.user}: {one.commands[1:]}")
        print(f"{compared} of {count} rounds were compared")
        self.assertGreater(compared, 0.7 * count)

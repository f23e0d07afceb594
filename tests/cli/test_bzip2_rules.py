"""kbzip2 in bzip2's place. Every scenario starts with the files f and h.bz2, and $Z is the program."""

import bz2
import shutil

from harness import KBZIP2, Case, needs

HELLO = b"hello\n"
JUNK = "echo junk >>h.bz2; "

# bzip2 itself says what these must do.
LIKE_BZIP2 = [
    "$Z f", "$Z -k f", "$Z f -k", "$Z -d h.bz2", "$Z -t h.bz2", "$Z -zdc h.bz2", "$Z -ct h.bz2", "$Z -y f",
    "$Z --bogus f", "$Z missing f", "$Z h.bz2", "$Z -cf h.bz2", "mkdir d; $Z d f",
    "cp f f.bz2; $Z f", "cp f f.bz2; $Z -f f; $Z -dc f.bz2", ": >e; $Z e; $Z -dc e.bz2",
    "ln f g; $Z f", "ln f g; $Z -k f", "ln f g; $Z -f f",
    "ln -s f g; $Z g", "ln -s f g; $Z -f g", "ln -s f g; $Z -c g | $Z -d", "ln -s nowhere g; $Z g",
    *[f"mv h.bz2 a.{suffix}; $Z -d a.{suffix}" for suffix in ("bz", "tbz", "tbz2", "tz2", "x")],
    "$Z -dc f", "$Z -dcf f", "$Z -dcf <f", "$Z -tf f", "mv f p.bz2; $Z -df p.bz2", "mv f p.bz2; $Z -d p.bz2 h.bz2",
    ": >e.bz2; $Z -dc e.bz2", ": >e.bz2; $Z -dcf e.bz2", JUNK + "$Z -dc h.bz2", JUNK + "$Z -t h.bz2",
    *[f"printf {tail} >>h.bz2; $Z -dc h.bz2" for tail in ("B", "BZh", "BZh9", "BZh9junkjunk", "BZh0")],
    *[f"head -c 30 h.bz2 >t.bz2; $Z {flag} t.bz2 h.bz2" for flag in ("-d", "-t")],
    "$Z -dc - <h.bz2", "$Z -dc h.bz2 - <h.bz2", "$Z -dc h.bz2 h.bz2", "$Z -c f f | $Z -d", "$Z f f",
    "mv f ./-x; $Z -- -x", "$Z -c f >/dev/full", "$Z -V", "$Z -L", "$Z -h",
    *[f"{start} -c f >o; head -c4 o" for start in ("$Z -s", "$Z --fast -9", "BZIP2=-1 $Z", "BZIP2=-1 BZIP=-2 $Z")],
    "chmod 640 f; touch -d 2020-01-01 f; $Z f; stat -c '%a %Y' f.bz2",
    "ln -s $Z myunzip; ./myunzip h.bz2", "ln -s $Z bunzip2; ./bunzip2 -z f", "ln -s $Z bzcat; ./bzcat h.bz2",
    *[f"script -qec '$Z {words}' /dev/null >/dev/null" for words in ("-c f", "-cf f", "-df")],
]


class Bzip2Rules(Case):
    def outcome(self, script, program=KBZIP2):
        self.clear()
        self.put("f", HELLO)
        self.put("h.bz2", bz2.compress(HELLO))
        done = self.call("bash", "-o", "pipefail", "-c", script, env={"Z": program}, status=None)
        return done.returncode, done.stdout, self.names(), bool(done.stderr)

    @needs("bzip2", "script")
    def test_scenarios_end_as_with_bzip2(self):
        for script in LIKE_BZIP2:
            with self.subTest(script):
                self.assertEqual(self.outcome(script), self.outcome(script, shutil.which("bzip2")))

    def test_bugs_of_bzip2_are_not_copied(self):
        self.assertEqual(self.outcome("mkfifo p; $Z p"), (1, b"", ["f", "h.bz2", "p"], True))
        self.assertEqual(self.outcome("cat f | $Z -dcf")[:2], (0, HELLO))
        self.assertEqual(self.outcome(JUNK + "$Z -dcf h.bz2")[:2], (0, HELLO))
        self.assertEqual(self.outcome(JUNK + "chmod 644 h.bz2; $Z -d h.bz2; stat -c %a h")[:2], (0, b"644\n"))

    def test_only_names_like_bzip2s_change_the_format(self):
        for name, suffix in (("bzip2", "bz2"), ("lbzip2", "bz2"), ("kbzip-2", "kbz"), ("old-kbzip", "kbz")):
            self.assertIn(f"f.{suffix}", self.outcome(f"ln -s $Z {name}; ./{name} f")[2])

    def test_flags_of_pbzip2_and_lbzip2(self):
        for flags in ("-p2", "-p 2", "-n2", "-n 2", "-m100", "-l", "-r", "-S", "-S2048", "-u", "-kp2vb9"):
            with self.subTest(flags):
                self.assertEqual(self.outcome(f"$Z {flags} f; $Z -dc f.bz2")[:2], (0, HELLO))
        self.assertEqual(self.outcome("$Z -b3 -c f >o; head -c4 o")[1], b"BZh3")
        self.assertEqual(self.outcome(JUNK + "$Z -t --ignore-trailing-garbage=1 h.bz2")[0], 0)
        refused = self.outcome(JUNK + "$Z -d --ignore-trailing-garbage=0 h.bz2")
        self.assertEqual(refused, (2, b"", ["f", "h.bz2"], True))

    def test_absurd_thread_counts_are_refused(self):
        for count in ("100000", "99999999999999999999", "-1"):
            self.assertEqual(self.outcome(f"$Z -n {count} f"), (1, b"", ["f", "h.bz2"], True))

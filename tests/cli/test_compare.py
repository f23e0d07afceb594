import csv
import html.parser
import io
import json
import os
import shutil
import signal
import subprocess
import time

from harness import KBZIP, Case, sample

AWKWARD_NAMES = ["a b,\"c\" 'd'", "<script>alert(1)<b>", "=1+1", "-n", os.fsdecode(b"caf\xe9")]


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


class Compare(Case):
    def test_every_row_round_trips_and_plain_bzip2_needs_no_peer(self):
        data = self.put("f", sample("table", 100_000))
        rows = json.loads(self.call(KBZIP, "--compare", "--json", "-n2", "f", env={"PATH": ""}).stdout)
        sizes = {row["tool"]: row["packed_size"] for row in rows}
        self.assertTrue(all(row["round_trip"] and row["threads"] == 2 and row["compress_peak_bytes"] for row in rows))
        self.assertEqual(sizes["kbzip"], len(self.call(KBZIP, "-c", "f").stdout))
        self.assertLess(sizes["kbzip"], sizes["parallel libbz2"] / 2)
        self.assertEqual((self.names(), self.get("f")), (["f"], data))

    def test_flags_apply(self):
        self.put("f", sample("table", 50_000))
        rows = json.loads(self.call(KBZIP, "--compare", "--json", "--split=none", "--codec=ac", "f").stdout)
        self.assertEqual(rows[0]["packed_size"], len(self.call(KBZIP, "-c", "--split=none", "--codec=ac", "f").stdout))

    def test_a_peer_that_loses_data_is_reported(self):
        self.put("f", b"data")
        self.put("zstd", b"#!/bin/sh\necho wrong\n")
        os.chmod(self.folder / "zstd", 0o755)
        done = self.call(KBZIP, "--compare", "f", env={"PATH": str(self.folder)}, status=1)
        self.assertIn(b"zstd failed: the restored bytes differ", done.stderr)

    def test_names_stay_text(self):
        for number, name in enumerate(AWKWARD_NAMES):
            self.put(name, sample("mixed", 20_000 * number))
        words = [KBZIP, "--compare", "--codec=bzip2"]
        rows = json.loads(self.call(*words, "--json", "--", *AWKWARD_NAMES).stdout)
        self.assertEqual({row["file"] for row in rows}, {*AWKWARD_NAMES[:4], "caf\ufffd"})
        table = self.call(*words, "--csv", "--report", "r.html", "--", *AWKWARD_NAMES).stdout.decode()
        cells = list(csv.DictReader(io.StringIO(table)))
        self.assertEqual({row["file"].lower() for row in cells}, {*AWKWARD_NAMES[:2], "'=1+1", "'-n", r"caf\xe9"})
        self.assertEqual(list(cells[0]), list(rows[0]))
        page = Page(self.get("r.html").decode())
        self.assertIn("svg", page.tags)
        self.assertFalse(page.tags & {"script", "link"} or page.attributes & {"src", "href"})
        self.assertIn(AWKWARD_NAMES[1], page.text)

    def test_the_report_opens_with_a_verdict_and_records_the_method(self):
        self.put("f", sample("table", 50_000))
        self.call(KBZIP, "--compare", "--report", "r.html", "-n1", "f")
        text = Page(self.get("r.html").decode().split("</h1>")[1]).text
        self.assertRegex(text, r"^\s*On f, kbzip was [\d.]+% smaller than [^\n]+ was the smallest\.\n")
        for fact in "kbzip --threads=1 --codec=ac -c", "gzip -cgzip 1.", os.uname().release:
            self.assertIn(fact, text)

    def test_a_folder_is_packed_and_extracted_by_each_archiver(self):
        self.shell("mkdir -p -- -d/sub; seq 9999 >-d/sub/a; ln -s /absent ./-d/link; chmod 555 ./-d/sub")
        self.addCleanup(self.shell, "chmod -R u+w .")
        done = self.call(KBZIP, "--compare", "--json", "--report=r.html", "--", "-d", env={"TMPDIR": str(self.folder)})
        rows = json.loads(done.stdout)
        peers = {tool for tool, program in (("7-Zip", "7z"), ("zstd --long", "zstd")) if shutil.which(program)}
        self.assertLessEqual({"kbztar", "gzip", *peers}, {row["tool"] for row in rows})
        self.assertTrue(all(row["round_trip"] and row["size"] == 48888 for row in rows))
        self.assertEqual(self.names(), ["-d", "r.html"])

    def test_peers_picks_the_tools_and_each_row_has_cpu_time(self):
        self.put("f", sample("table", 50_000))
        rows = json.loads(self.call(KBZIP, "--compare", "--json", "--peers=gzip", "f").stdout)
        self.assertEqual([row["tool"] for row in rows if "kbzip" not in row["tool"]], ["gzip"])
        self.assertTrue(all(row["compress_cpu_seconds"] > 0 <= row["decompress_cpu_seconds"] for row in rows))
        self.assertIn(b"gzap", self.call(KBZIP, "--compare", "--peers=gzap", "f", status=1).stderr)

    def test_a_row_is_printed_as_it_ends_and_a_signal_leaves_no_copy(self):
        self.put("zstd", b"#!/bin/sh\ncase $1 in -V | --version) echo 1.0 ;; *) exec sleep 100 ;; esac\n")
        self.shell("mkdir d bin tmp; seq 9999 >d/a; install zstd bin")
        env = {**os.environ, "PATH": f"{self.folder}/bin:{os.environ['PATH']}", "TMPDIR": str(self.folder / "tmp")}
        with subprocess.Popen([KBZIP, "--compare", "--peers=zstd", "d"], cwd=self.folder, env=env,
                              stdout=subprocess.PIPE, start_new_session=True) as running:
            self.assertTrue(any(b"kbztar" in line for line in running.stdout))
            os.killpg(running.pid, signal.SIGTERM)
        for _ in range(600):
            if not os.listdir(self.folder / "tmp"):
                return
            time.sleep(0.1)
        self.fail("the copy is still there")

    def test_the_report_never_replaces_an_input(self):
        self.put("f.html", b"data")
        self.call(KBZIP, "--compare", "--report", "f.html", "f.html", status=1)
        self.assertEqual(self.get("f.html"), b"data")

"""The page that opens archives, as its user sees it."""

import hashlib
import io
import json
import os
import random
import tarfile
import zipfile

from selenium.webdriver.common.keys import Keys

from browser import PageCase
from harness import ROOT, sample

RELEASED = ROOT / "tests" / "released"


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


def member(name, data=b"", **fields):
    info = tarfile.TarInfo(name)
    info.size, info.mtime = len(data), 1_600_000_000
    for field, value in fields.items():
        setattr(info, field, value)
    return info, data


class Reader(PageCase):
    def pack(self, members, flags="", name="a.tar"):
        with tarfile.open(self.folder / name, "w", format=tarfile.GNU_FORMAT) as tar:
            for info, data in members:
                tar.addfile(info, io.BytesIO(data))
        self.shell(f"$K -f {flags} {name}")

    def saved_zip(self):
        with zipfile.ZipFile(self.take_download()) as saved:
            return {name: saved.read(name) for name in saved.namelist()}

    def damage_second_window(self):
        window = json.loads(self.shell("$K --info --json a.tar.kbz").stdout)["windows"][1]
        archive = bytearray(self.get("a.tar.kbz"))
        archive[window["packed_offset"] + window["packed_size"] // 2] ^= 1
        self.put("a.tar.kbz", archive)

    def test_every_released_archive_is_sound_and_gives_its_original(self):
        for manifest in sorted(RELEASED.glob("*/manifest.tsv")):
            for line in manifest.read_text().splitlines()[1:]:
                name, digest, _ = line.split("\t")
                path = manifest.parent / name
                with self.subTest(path):
                    bases = json.loads(self.shell(f"$K --info --json '{path}'").stdout).get("bases", [])
                    self.open(path, *(manifest.parent / base["name"] for base in bases))
                    self.assertNotRegex(self.click("test"), r"kbz is damaged: |cannot|missing\. Add")
                    # All of its bytes, also where it holds a tar.
                    self.browser.execute_script("saveFile({name: 'all', path: 'all', offset: -1, size: 0})")
                    self.assertEqual(hashlib.sha256(self.take_download().read_bytes()).hexdigest(), digest)

    def test_the_keyboard_reaches_and_saves_a_file_and_a_folder(self):
        self.pack([member("top/b.txt", b"bee"), member("top/sub/deep.txt", b"deep" * 500), member("top/a.txt")])
        self.open("a.tar.kbz")
        self.assertIn("3 files, 2.0 kB", self.element("summary").text)
        self.press(Keys.ENTER)
        self.assertEqual(self.rows(), ["sub", "a.txt", "b.txt"])
        self.assertRegex(self.texts("#list .row")[2], r"3 B\s+.*2020")
        self.press(Keys.END, Keys.ENTER)
        self.assertEqual(self.take_download().read_bytes(), b"bee")
        self.press(Keys.HOME, "s")
        self.assertEqual(self.saved_zip(), {"sub/": b"", "sub/deep.txt": b"deep" * 500})
        self.press(Keys.BACKSPACE)
        self.assertEqual(self.rows(), ["top"])
        self.press("/", "DEEP sub")
        self.assertEqual(self.rows(), ["top/sub/deep.txt"])
        self.press(Keys.ENTER, Keys.ENTER)
        self.assertEqual(self.take_download().name, "saved-deep.txt")

    def test_everything_comes_as_a_zip_that_unzip_restores(self):
        self.shell("mkdir -p t/empty; cd t; seq 99999 >n; ln n hard; ln -s n soft; mkfifo pipe; echo x >run;"
                   "chmod +x run; truncate -s 20M holes; echo end >>holes; touch -d @1234567891 n; cd ..; kbztar t")
        self.open("t.tar.kbz")
        self.assertRegex(self.click("save-all"), r"pipes.*\nt/pipe")
        self.shell(f"unzip -q {self.take_download()} -d out; rm t/pipe; diff -r --no-dereference t out/t")
        self.assertEqual((self.folder / "out/t/n").stat().st_mtime, 1234567891)
        self.assertTrue(os.access(self.folder / "out/t/run", os.X_OK))

    def test_names_stay_text_and_become_ones_that_windows_takes(self):
        markup = "<img src=x onerror=alert(1)>"
        names = [markup, "../up", "/root", "CON.txt", "Same", "same", "dot.", "a\nb", "gpj.\u202eexe", "caf\udce9", "雪"]
        self.pack([member("雪", b"older")] + [member(name, name.encode(errors="replace")) for name in names])
        self.open("a.tar.kbz")
        self.assertLessEqual({markup, "a\\u000ab", "gpj.\\u202eexe", "café", "雪"}, set(self.rows()))
        self.assertIn("same → same (2)", self.click("save-all"))
        self.assertEqual(self.texts("img"), [])
        saved = self.saved_zip()
        self.assertEqual(set(saved), {"_img src=x onerror=alert(1)_", "._/", "._/up", "root", "_CON.txt", "Same",
                                      "same (2)", "dot_", "a_b", "gpj._exe", "café", "雪"})
        self.assertEqual((saved["same (2)"], saved["雪"]), (b"same", "雪".encode()))

    def test_an_archive_without_a_tar_is_one_file(self):
        data = self.put("notes.txt", noise(5_000_000))
        self.shell("$K notes.txt")
        self.open("notes.txt.kbz")
        self.assertEqual(self.rows(), ["notes.txt"])
        self.click("save-all")
        self.assert_same(self.take_download().read_bytes(), data)
        self.put("notes.txt.kbz", self.get("notes.txt.kbz")[:-1000])
        self.open("notes.txt.kbz")
        self.assertIn("is damaged", self.notice() + self.click("test"))
        self.assertEqual(list(self.downloads.iterdir()), [])

    def test_windows_of_many_sizes_share_the_decoders_memory(self):
        (self.folder / "w").mkdir()
        for number, name in enumerate("prose table log json grid sound xml x86 records fasta".split(), 1):
            self.put(f"w/{number}", sample(name, number * 3_000_000))
        self.shell("kbztar --window=24M -cf a.kbz w")
        self.open("a.kbz")
        self.assertEqual(self.click("test"), "a.kbz is sound.")

    def test_a_base_is_found_among_the_files_or_asked_for(self):
        old = [member("old", noise(300_000))]
        self.pack(old, name="z.tar")
        self.pack(old + [member("new", b"new")], "--base=z.tar.kbz")
        self.open("a.tar.kbz")
        self.assertIn("since z.tar.kbz, which is missing", self.notice())
        self.add("z.tar.kbz")
        self.click("save-all")
        self.assertEqual(self.saved_zip(), {"old": noise(300_000), "new": b"new"})
        self.pack([member("other")], name="z.tar")
        self.open("z.tar.kbz", "a.tar.kbz")
        self.assertIn("is not the base", self.notice())

    def test_damage_is_named_and_gives_no_wrong_file(self):
        files = {f"f{number}": noise(90_000, number) for number in range(5)}
        members = [member(name, data) for name, data in files.items()]
        self.pack(members, "--window=100K")
        self.damage_second_window()
        self.open("a.tar.kbz")
        self.assertIn("a.tar.kbz is damaged", self.click("test"))
        self.assertRegex(self.click("save-all"), "only the sound files.*\n.*damage\nf1\nf2$")
        self.assertEqual(self.saved_zip(), {name: files[name] for name in ("f0", "f3", "f4")})

        self.pack(members, "--window=100K --parity=20")
        self.damage_second_window()
        self.open("a.tar.kbz")
        self.assertIn("its parity makes all files whole", self.click("test"))
        self.click("save-all")
        self.assertEqual(self.saved_zip(), files)

    def test_what_it_cannot_read_gets_a_plain_message(self):
        self.put("text.kbz", b"no archive at all")
        self.open("text.kbz")
        self.assertEqual(self.notice(), "text.kbz is not a kbzip archive.")
        archive = self.shell("echo text | $K").stdout
        self.put("newer.kbz", archive[:4] + b"\x7f" + archive[5:])
        self.open("newer.kbz")
        self.assertIn("newer format", self.notice())

    def test_too_little_memory_gets_a_plain_message(self):
        self.put("a", noise(1000) * 40_000)
        self.shell("$K a")
        self.open("a.kbz")
        # As in a browser that refuses to let the decoder's memory grow.
        self.browser.execute_script("""
            const Usual = Worker;
            const refusal = "WebAssembly.Memory.prototype.grow = () => { throw new RangeError(); };";
            const script = new Blob([refusal, document.getElementById("worker-script").textContent]);
            Worker = function () { return new Usual(URL.createObjectURL(script)); };
            state.decoder.stop();""")
        self.assertIn("too little memory", self.click("save-all"))
        self.assertEqual(list(self.downloads.iterdir()), [])

    def test_many_members_make_few_rows_and_a_zip64(self):
        self.pack(member(f"file {number}", b"%d" % number) for number in range(100_000))
        self.open("a.tar.kbz")
        self.press(Keys.END)
        self.assertEqual(self.rows()[-1], "file 99999")
        self.assertLess(len(self.rows()), 40)
        self.click("save-all")
        saved = self.saved_zip()
        self.assertEqual((len(saved), saved["file 77777"]), (100_000, b"77777"))

    def test_a_member_beyond_4_gib_is_saved_and_long_work_can_be_cancelled(self):
        self.shell("mkdir t; truncate -s 4200M t/a; seq 9999 >t/z; tar --sort=name -c t | $K -1 >t.tar.kbz")
        self.open("t.tar.kbz")
        self.element("test").click()
        self.wait_until(lambda: self.element("progress").get_property("value") > 0)
        self.assertEqual(self.click("cancel"), "Cancelled.")
        self.press("/", "z", Keys.ENTER, Keys.ENTER)
        self.assertEqual(self.take_download().read_bytes(), self.get("t/z"))

"""--members and --member, beside GNU tar."""

import os
import tarfile

from harness import KBZIP, Case, sample

END = bytes(1024)


def member(name, body=b"", kind=tarfile.REGTYPE, signed=False):
    info = tarfile.TarInfo(name)
    info.size, info.type = len(body), kind
    header = bytearray(info.tobuf(tarfile.USTAR_FORMAT, "utf-8", "surrogateescape"))
    header[148:156] = b" " * 8
    header[148:156] = b"%06o\0 " % sum(byte - 256 if signed and byte > 127 else byte for byte in header)
    return bytes(header) + body + bytes(-len(body) % 512)


class Members(Case):
    def test_every_kind_of_tar_in_every_format(self):
        long_name = "d/" + "long-" * 15 + "/" + "name-" * 15
        self.shell(f"mkdir -p {os.path.dirname(long_name)}; seq 9999 >{long_name}; echo 1 >d/a; ln d/a d/b")
        self.shell("ln -s a d/c")
        for style, kind in (("gnu", "kbz"), ("pax", "bz2"), ("ustar", "lz")):
            with self.subTest(style):
                self.shell(f"tar --sort=name --format={style} -cf t d; $K -c --format {kind} t >a")
                self.assertEqual(self.call(KBZIP, "--members", "a").stdout, self.call("tar", "-tf", "t").stdout)
                self.assert_same(self.call(KBZIP, "--member", long_name, "a").stdout, self.get(long_name))
                self.assertEqual(self.shell("cat a | $K --member ./d/b").stdout, b"1\n")
                for name in ("d", "d/c", "missing"):
                    self.call(KBZIP, "--member", name, "a", status=1)
        self.shell("seq 999 | $K | $K --members", status=2)

    def test_old_cut_and_appended_tars_list_as_in_gnu_tar(self):
        record, a, b = b"13 path=real\n", member("a", b"1" * 900), member("b", b"2")
        tars = {
            "signed checksum": member("é", b"x", signed=True) + END,
            "Solaris records": member("X", record, b"X") + a + b + END,
            "global records": member("g", record, b"g") + a + b + END,
            "folder by its slash": member("d/", kind=b"\0") + a + END,
            "link with data": member("l", b"xyz", b"2") + b + END,
            "volume label": member("label", kind=b"V") + a + END,
            "no end": a + b,
            "cut in data": b + a[:1100],
            "damaged header": a + b"?" + b[1:] + a + END,
            "appended member": a + b + a + END,
            "appended tar": a + END + b + END,
        }
        for name, tar in tars.items():
            with self.subTest(name):
                theirs = self.call("tar", "--quoting-style=literal", "-tf", "-", input=tar, status=None)
                self.put("t.kbz", self.call(KBZIP, input=tar).stdout)
                ours = self.call(KBZIP, "--members", "t.kbz", status=theirs.returncode)
                self.assertEqual(ours.stdout, theirs.stdout)
                self.assertNotIn(b"--recover", ours.stderr)

    def test_a_zeroed_header_is_damage_and_a_second_tar_is_mentioned(self):
        a, b = member("a", b"1"), member("b", b"2")
        self.put("t.kbz", self.call(KBZIP, input=a + bytes(512) + b + END).stdout)
        self.assertEqual(self.call(KBZIP, "--members", "t.kbz", status=2).stdout, b"a\nb\n")
        self.put("t.kbz", self.call(KBZIP, input=a + END + b + END).stdout)
        self.assertIn(b"--ignore-zeros", self.call(KBZIP, "--members", "t.kbz").stderr)
        self.assertEqual(self.call(KBZIP, "--ignore-zeros", "--member", "b", "t.kbz").stdout, b"2")

    def test_a_cut_archive_gives_what_comes_before_the_cut(self):
        files = {name: sample("prose", 900_000)[::step] for name, step in (("a", 1), ("b", -1), ("c", 2), ("d", -2))}
        tar = b"".join(member(name, data) for name, data in files.items()) + END
        for flags in ("--window=300K", "--format=bz2 -1", "--format=lz -0"):
            with self.subTest(flags):
                archive = self.call(KBZIP, *flags.split(), input=tar).stdout
                self.put("cut", archive[:len(archive) * 8 // 10])
                self.assertRegex(self.call(KBZIP, "--members", "cut", status=2).stdout, rb"^a\nb\n")
                self.assert_same(self.call(KBZIP, "--member", "a", "cut", status=2).stdout, files["a"])

    def test_every_printed_name_can_be_asked_for_any_number_of_times(self):
        names = ["plain", "-dash", "new\nline", "caf\udce9", "[a,b]", "./dot", "dot", "a=b", " ", "--", "--help"]
        bodies = [ascii(name).encode() for name in names]
        self.put("t.kbz", self.call(KBZIP, input=b"".join(map(member, names, bodies)) + END).stdout)
        printed = self.call(KBZIP, "--members", "t.kbz").stdout.splitlines()
        flags = [word for name in 2 * printed for word in ("--member", name)]
        self.assertEqual(self.call(KBZIP, *flags, "t.kbz").stdout, 2 * b"".join(bodies))

"""Archives of released formats decode for ever, and docs/format/ is enough to decode them."""

import hashlib
import json

from harness import KBZIP, ROOT, SAMPLE, Case, sample
from unkbz import decode
from unkbz.basics import Reader
from unkbz.registry import SPLITS

RELEASED = ROOT / "tests" / "released"
# Splits that only released archives have.
RETIRED = {27}


def released_archives():
    for manifest in sorted(RELEASED.glob("*/manifest.tsv")):
        for line in manifest.read_text().splitlines()[1:]:
            name, digest, _command = line.split("\t")
            yield manifest.parent / name, digest


class Released(Case):
    def test_kbzip_and_the_plain_decoder_read_them(self):
        archives = dict(released_archives())
        self.assertEqual(set(archives), set(RELEASED.glob("*/*.kbz")))
        for path, digest in archives.items():
            with self.subTest(path.name):
                self.assertEqual(hashlib.sha256(self.call(KBZIP, "-dc", path).stdout).hexdigest(), digest)
                self.assertEqual(hashlib.sha256(decode(path.read_bytes(), path.parent)).hexdigest(), digest)

    def test_their_parity_still_repairs_them(self):
        archive = (RELEASED / "v2-1.2" / "parity.kbz").read_bytes()
        self.assert_same(self.call(KBZIP, "--repair", input=bytes(500) + archive[500:]).stdout, archive)

    def test_they_cover_every_codec_and_split(self):
        seen = set()
        for line in self.call(KBZIP, "--info", "--json", *dict(released_archives())).stdout.splitlines():
            for window in json.loads(line)["windows"]:
                for megablock in window["megablocks"]:
                    seen |= {*megablock["splits"], *(block["codec"] for block in megablock["blocks"])}
        self.assertEqual(seen, set(self.call(SAMPLE, "registry").stdout.decode().split()))

    def test_the_plain_decoder_reads_what_kbzip_writes_today(self):
        for name in self.call(SAMPLE).stdout.decode().split():
            data = sample(name, 16_000)
            for split in ("auto", "numeric,lines,columns,planes,swap,repeats", "records", "markup", "samples,floats"):
                with self.subTest(name=name, split=split):
                    archive = self.call(KBZIP, "--split", split, input=data).stdout
                    self.assert_same(decode(archive), data)

    def test_the_plain_decoder_undoes_what_the_property_tests_make(self):
        cases, seen = Reader(self.call(SAMPLE, "splits").stdout), set()
        while cases.left():
            number = cases.number()
            data, parameters, *streams = (cases.take(cases.varint()) for _ in range(cases.varint()))
            restored = SPLITS[number](Reader(parameters), list(map(Reader, streams)), len(data))
            self.assertEqual(restored, data, f"split {number}")
            seen.add(number)
        self.assertEqual(seen, set(SPLITS) - RETIRED)

    def test_the_plain_decoder_reads_variants_of_jpeg(self):
        data = self.call(SAMPLE, "rare", "jpeg-variants").stdout
        for codec in "bzip2", "ac":
            archive = self.call(KBZIP, "--split=jpeg", "--codec", codec, input=data).stdout
            self.assert_same(decode(archive), data)

    def test_the_plain_decoder_checks_the_error_correcting_code(self):
        data = sample("repeats", 150_000)
        archive = self.call(KBZIP, input=data).stdout
        self.assertIn(b"\x89kbc", archive)
        self.assert_same(decode(archive), data)

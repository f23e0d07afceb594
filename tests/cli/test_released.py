"""Archives of released formats decode for ever, and docs/format/ is enough to decode them."""

import hashlib
import json

import plain_decoder
from harness import KBZIP, ROOT, SAMPLE, Case, sample

RELEASED = ROOT / "tests" / "released"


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
                self.assertEqual(hashlib.sha256(plain_decoder.decode(path.read_bytes())).hexdigest(), digest)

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
                    self.assert_same(plain_decoder.decode(archive), data)

"""Recipes for files that share nothing, one of each kind."""

from collections.abc import Callable

from .corpus import Packages, Recipes, tar_of

HEAD = 16 << 20
OLDER = ("lodash@4.17.20", "moment@2.29.4", "rxjs@7.5.7", "typescript@5.3.3")
NEWER = ("lodash@4.17.21", "moment@2.30.1", "rxjs@7.8.1", "typescript@5.4.5")


def plain(package: str, pattern: str, size: int = -1) -> Callable[[Packages], bytes]:
    """Unpacked, if it is compressed."""
    return lambda packages: packages.read(package, pattern, size)


def archived(package: str, *patterns: str) -> Callable[[Packages], bytes]:
    def make(packages: Packages) -> bytes:
        return tar_of(sorted(path for pattern in patterns for path in packages.find(package, pattern)), packages.folder)

    return make


KINDS: Recipes = {
    "aligned.sam": plain("vcfanno-examples", "ex.sam.gz"),
    "atoms.cif": plain("python3-prody-tests", "mmcif_6zu5.cif"),
    "browsers.json": plain("@mdn/browser-compat-data@8.1.9", "data.json"),
    "documents.tar": archived("octave-doc", "*.pdf", "*.png"),
    "flower.ppm": plain("libjxl-testdata", "flower/flower.pnm"),
    "genome.fa": plain("kleborate-examples", "Klebs_HS11286.fna.xz"),
    "kanji.xml": plain("kanjidic-xml", "kanjidic2.xml.gz"),
    "library.so": plain("librsvg2-2", "librsvg-2.so.2.*"),
    "manuals.tar": archived("manpages-de", "de/man?/*.gz"),
    "ontology.db": plain("r-bioc-go.db", "GO.sqlite", HEAD),
    "reads.fastq": plain("gasic-examples", "SRR059298_subset.fastq.gz", HEAD),
    "song.wav": plain("csoundqt-examples", "Songpan.wav"),
    "versions.tar": lambda packages: tar_of([packages[name] for name in NEWER + OLDER]),
    "winds.nc": plain("ferret-datasets", "monthly_navy_winds.cdf"),
}

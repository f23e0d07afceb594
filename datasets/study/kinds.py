"""Recipes for files that share nothing: one of each kind, and twelve that no model was ever tuned on."""

from collections.abc import Callable

from .corpus import Packages, Recipes, tar_of

HEAD = 16 << 20
OLDER = ("lodash@4.17.20", "moment@2.29.4", "rxjs@7.5.7", "typescript@5.3.3")
NEWER = ("lodash@4.17.21", "moment@2.30.1", "rxjs@7.8.1", "typescript@5.4.5")


def plain(package: str, pattern: str, size: int = -1) -> Callable[[Packages], bytes]:
    """Unpacked, if it is compressed."""
    return lambda packages: packages.read(package, pattern, size)


def as_it_is(package: str, pattern: str) -> Callable[[Packages], bytes]:
    return lambda packages: packages.find(package, pattern)[0].read_bytes()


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

# Chosen by their packages' descriptions after all tuning. Whoever tunes on one must replace it.
UNSEEN: Recipes = {
    "airports.json": plain("airports@1.0.0", "airports.json"),
    "cities.txt": plain("libtimezonemap-data", "cities15000.txt"),
    "font.ttf": plain("fonts-dejavu-core", "DejaVuSans.ttf"),
    "gtk.gir": plain("libgtk-3-dev", "Gtk-3.0.gir"),
    "guava.jar": as_it_is("libguava-java", "guava.jar"),
    "bundler.exe": plain("@esbuild/win32-x64@0.21.5", "esbuild.exe"),
    "icons.tar": archived("tango-icon-theme", "*.png", "*.svg"),
    "jargon.txt": plain("jargon-text", "jargon.txt.gz"),
    "manual.pdf": as_it_is("r-doc-pdf", "R-intro.pdf"),
    "names.txt": plain("enamdict", "enamdict"),
    "python.tar": archived("python3-django", "*.py", "*.po", "*.mo"),
    "stars.dat": plain("kstars-data", "unnamedstars.dat"),
}

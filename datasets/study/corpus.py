"""Recipes for the corpus. datasets/README.md lists the sources and their licences."""

import gzip
import lzma
import random
import shutil
import subprocess
import tarfile
import tempfile
import zipfile
from collections.abc import Callable
from io import BytesIO
from pathlib import Path


class Packages:
    """Downloads and unpacks packages on first use, without installing them. A name with a version is npm's."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __getitem__(self, name: str) -> Path:
        tree = self.folder / name
        if not tree.exists() and "@" in name:
            words = ["npm", "pack", "--silent", "--ignore-scripts", name]
            packed = subprocess.check_output(words, cwd=self.folder, text=True).strip()
            tree.mkdir(parents=True)
            subprocess.run(["tar", "-xzf", self.folder / packed, "-C", tree, "--strip-components=1"], check=True)
        if not tree.exists():
            words = ["apt-get", "download", "-qq", name]
            fetch = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
            if fetch.returncode != 0:
                raise RuntimeError(f"cannot download {name}; has apt-get update been run?\n{fetch.stderr}")
            (archive,) = self.folder.glob(f"{name}_*.deb")
            subprocess.run(["dpkg-deb", "--extract", archive, tree], check=True)
        return tree

    def find(self, name: str, pattern: str) -> list[Path]:
        found = sorted(path for path in self[name].rglob(pattern) if path.is_file() and not path.is_symlink())
        if not found:
            raise RuntimeError(f"the package {name} no longer has {pattern}")
        return found

    def read(self, name: str, pattern: str, size: int = -1) -> bytes:
        return b"".join(read_unpacked(path, size) for path in self.find(name, pattern))


def read_unpacked(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        if path.suffix == ".xz":
            return lzma.LZMAFile(file).read(size)
        return gzip.GzipFile(fileobj=file).read(size) if path.suffix in (".gz", ".dz") else file.read(size)


def tar_of(trees: list[Path], root: Path | None = None) -> bytes:
    """Without times or owners, so that the same trees give the same bytes."""

    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.mtime = entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return entry

    packed = BytesIO()
    with tarfile.open(fileobj=packed, mode="w", format=tarfile.GNU_FORMAT) as tar:
        for tree in trees:
            tar.add(tree, str(tree.relative_to(root or tree.parent)), filter=anonymous)
    return packed.getvalue()


def address_ranges(packages: Packages) -> bytes:
    return packages.read("tor-geoipdb", "geoip")


def mixed_text(packages: Packages) -> bytes:
    """English, Russian and numbers, as in the clustering paper."""
    sayings = [path.read_bytes() for path in packages.find("fortunes-ru", "ru/*") if path.suffix != ".dat"]
    english = packages.read("dict-gcide", "gcide.dict.dz", 10**7)
    manual = packages.read("manpages-ru", "man?/*.gz")
    return b"".join([english, b"\n", *sayings, manual, address_ranges(packages)])


def shuffle_lines(text: bytes) -> bytes:
    lines = list(BytesIO(text))
    random.Random(1).shuffle(lines)
    return b"".join(lines)


def linux_source(packages: Packages) -> bytes:
    """The package's name holds the kernel's version, which differs between releases."""
    names = subprocess.check_output(["apt-cache", "pkgnames", "linux-source-"], text=True).split()
    return packages.read(min(names, default="linux-source"), "linux-source-*.tar.xz", 10**8)


ARCHIVED = ("proj-data", "python3-sklearn", "python3-statsmodels", "weka")
Recipes = dict[str, Callable[[Packages], bytes]]
RECIPES: Recipes = {
    "geoid.gtx": lambda packages: packages.read("proj-data", "egm96_15.gtx"),
    "geoip.csv": address_ranges,
    "linux100.tar": linux_source,
    "mixed-concat.txt": mixed_text,
    "mixed-shuffled.txt": lambda packages: shuffle_lines(mixed_text(packages)),
    "nodes.dmp": lambda packages: packages.read("emboss-data", "nodes.dmp", 2 * 10**7),
    "oui.csv": lambda packages: packages.read("ieee-data", "oui.csv"),
    "packages.tar": lambda packages: tar_of([packages[name] for name in ARCHIVED]),
}


def files_in(folder: Path) -> list[Path]:
    files = [path for path in sorted(folder.iterdir()) if path.is_file() and path.stat().st_size > 0]
    if not files:
        raise RuntimeError(f"{folder} holds no files")
    return files


def gather_silesia(source: Path, tree: Path) -> int:
    """Returns the number of files, which names the tar."""
    tree.mkdir()
    for path in files_in(source):
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive:
                archive.extractall(tree)
        else:
            shutil.copyfile(path, tree / path.name)
    return len(files_in(tree))


def build(corpus: Path, silesia: Path | None = None, own: Path | None = None, recipes: Recipes = RECIPES) -> None:
    """Makes what is missing. A file takes its name only when it is whole."""
    corpus.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=corpus) as name:
        scratch = Path(name)

        def keep(name: str, data: bytes) -> None:
            (scratch / "whole").write_bytes(data)
            (scratch / "whole").replace(corpus / name)
            print(f"{len(data):12,} {ascii(name)}", flush=True)

        for path in files_in(own) if own else []:
            if path.name in RECIPES:
                raise RuntimeError(f"{path}: the corpus has a file of that name")
            keep(path.name, path.read_bytes())
        if silesia:
            count = gather_silesia(silesia, scratch / "silesia")
            keep(f"silesia{count}.tar", tar_of([scratch / "silesia"]))
        for name, recipe in recipes.items():
            if not (corpus / name).exists():
                keep(name, recipe(Packages(scratch)))

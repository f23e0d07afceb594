"""Folders of the size that people archive, in which copies lie hundreds of megabytes apart."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .bench import Bench
from .corpus import Packages
from .folders import FOLDERS, Archiver, Recipe, Source, archivers, fill, folders_of, tables
from .results import Table

SERVER = (f"{FOLDERS['system'][0].packages} python3.11-minimal libpython3.11-minimal libpython3.11-stdlib "
          "perl-modules-5.36 libperl5.36 libicu72 systemd vim-runtime")
MACHINES = {
    "web": "apache2-bin php8.2-cli php8.2-common",
    "mail": "postfix dovecot-core spamassassin",
    "build": "gcc-12 cpp-12 binutils-x86-64-linux-gnu libc6-dev",
}
# What each day adds to one tree.
DAYS = [f"{SERVER} gcc-12 cpp-12", "make patch", "cmake cmake-data"]
PROJECTS = {
    "shop": "next@14.1.0 react@18.2.0 react-dom@18.2.0 typescript@5.3.3 eslint@8.56.0 jest@29.7.0",
    "blog": "next@14.2.3 react@18.3.1 react-dom@18.3.1 typescript@5.4.5 eslint@8.57.0 tailwindcss@3.4.3",
    "admin": "webpack@5.91.0 typescript@5.2.2 jest@29.5.0 eslint@8.40.0 @mui/material@5.15.0 @babel/preset-env@7.24.0",
}
KERNEL_BUILDS = 3


def disks(folder: Path, packages: Packages) -> None:
    """An ext4 image of each machine, without holes."""
    image = packages.folder / "image"
    for name, own in MACHINES.items():
        tree = packages.folder / f"machine-{name}"
        fill(tree, [Source(f"{SERVER} {own}")], packages)
        used_mb = int(subprocess.check_output(["du", "-sm", tree]).split()[0])
        subprocess.run(["mke2fs", "-qFt", "ext4", "-d", tree, image, f"{used_mb * 5 // 4 + 32}M"], check=True)
        shutil.copyfile(image, folder / f"{name}.img")
        image.unlink()


def kernels(folder: Path, packages: Packages) -> None:
    """Debian's latest builds of Linux."""
    found = subprocess.check_output(["apt-cache", "pkgnames", "linux-image-"], text=True).split()
    builds = [name for name in found if re.fullmatch(r"linux-image-[\d.]+-\d+-amd64", name)]
    builds.sort(key=lambda name: [int(number) for number in re.findall(r"\d+", name)])
    for name in builds[-KERNEL_BUILDS:]:
        packages[name].rename(folder / name)


def nightlies(folder: Path, packages: Packages) -> None:
    """A .tar.gz for each day."""
    tree = packages.folder / "tree"
    for day, added in enumerate(DAYS, 1):
        fill(tree, [Source(added)], packages)
        subprocess.run(["tar", "--sort=name", "-czf", folder / f"day-{day}.tar.gz", "-C", tree, "."], check=True)


def projects(folder: Path, _packages: Packages) -> None:
    for name, dependencies in PROJECTS.items():
        subprocess.run(["npm", "install", "--silent", "--ignore-scripts", "--legacy-peer-deps", "--no-audit",
                        "--prefix", folder / name, *dependencies.split()], check=True)


LARGE: dict[str, Recipe] = {"disks": disks, "kernels": kernels, "nightlies": nightlies, "projects": projects}


def large(bench: Bench) -> Iterator[Table]:
    rivals = {name: archiver for name, archiver in archivers(bench).items() if name in ("lbzip2", "kbztar", "7-Zip")}
    rivals["zstd --long=31"] = Archiver.of_tar("tar", "--sort=name", "-I", f"zstd --long=31 -qT{bench.threads}")
    return tables(bench, "large", folders_of(bench.corpus.parent / "large", LARGE), rivals)

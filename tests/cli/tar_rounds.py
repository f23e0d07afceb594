"""One round of the differential test: a random tree, an old one at the target, and flags, for kbztar and GNU tar."""

import os
import random
import stat
import struct
import subprocess
import tarfile
import time
from contextlib import suppress

from harness import NOBODY

NAMES = [b"a", b"b", b"c.txt", b"d.o", b"with space", "é".encode(), b"\xff\xfe", b"new\nline", b"x" * 120, b".git",
         b"[z]", b"back\\slash"]
GLOBS = ["*.o", "a", "b/c.txt", "?", "[a-b]", "with*", "*/a", "é"]
GNU = ["tar", "--format=pax", "--xattrs", "--acls", "--no-unquote"]
# The signs of differences that are meant. docs/folders.md lists them.
THEIR_LIMITS = [b"Cannot hard link", b"setxattrat", b"Not a directory", b"Cannot open\n", b"Cannot open: No such file"]
OUR_REFUSALS = [b"is a link or", b"cannot be entered", b"/ exists, and is kept"]
CACHE_TAG = b"Signature: 8a477f597d28d172789f06886806bc55\n"


def access_list(chooser):
    """As Linux keeps it, with one named user."""
    entries = [(1, 7, -1), (2, chooser.randrange(8), 77), (4, 5, -1), (0x10, chooser.randrange(8), -1), (0x20, 4, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def make_file(path, chooser, texts):
    with open(path, "wb") as file:
        has_holes = chooser.random() < 0.2
        file.seek(chooser.choice([0, 2**20]) if has_holes else 0)
        near_copy = chooser.choice(texts) + chooser.randbytes(chooser.randrange(3))
        file.write(CACHE_TAG if path.endswith(b"TAG") else near_copy)
        file.truncate(file.tell() + (2**20 if has_holes else 0))


def make_tree(root, chooser, texts, count, user, is_old):
    """Names are few, so that two trees meet often. Returns the paths below the root."""
    folders, files, paths = [root], [], [root]
    os.mkdir(root)
    for _ in range(count):
        path = os.path.join(chooser.choice(folders), chooser.choice(NAMES[:4] * 2 + NAMES + [b"CACHEDIR.TAG"]))
        kind = chooser.choice(["file"] * 5 + ["folder"] * 4 + ["link", "hard link", "pipe"])
        if os.path.lexists(path):
            continue
        if kind == "folder":
            os.mkdir(path)
            folders.append(path)
        elif kind == "link":
            os.symlink(chooser.choice([b"/absent", b"a", b"b", b"c.txt", b"y" * 150]), path)
        elif kind == "pipe" and not path.endswith(b"TAG"):
            os.mkfifo(path)
        elif kind == "hard link" and files:
            os.link(chooser.choice(files), path)
        else:
            make_file(path, chooser, texts)
            files.append(path)
        paths.append(path)
    for path in reversed(paths):
        settle(path, chooser, user, is_old)
    return [os.path.relpath(path, os.path.dirname(root)) for path in paths]


def settle(path, chooser, user, is_old):
    mode = os.lstat(path).st_mode
    if os.geteuid() == 0:
        owner = user or chooser.choice([0, 0, 1, 77777777])
        os.lchown(path, owner, owner)
    if stat.S_ISREG(mode) or stat.S_ISDIR(mode):
        with suppress(OSError):
            if not is_old and chooser.random() < 0.15 and mode & stat.S_IWUSR:
                os.setxattr(path, "user.note", chooser.randbytes(9))
            if not is_old and chooser.random() < 0.1:
                which = chooser.choice(["access", "default"] if stat.S_ISDIR(mode) else ["access"])
                os.setxattr(path, f"system.posix_acl_{which}", access_list(chooser))
        # GNU tar cannot extract into an old folder that is closed to writing.
        folder_modes = [0o755, 0o700, 0o750, 0o1777] + ([] if is_old else [0o555, 0o2775])
        # Nor can it give an ordinary user a read-only file with attributes.
        file_modes = [0o644, 0o600, 0o755, 0o666] + ([] if os.listxattr(path) else [0o444])
        os.chmod(path, chooser.choice(folder_modes if stat.S_ISDIR(mode) else file_modes))
    moment = chooser.choice([10**18, 12 * 10**17 + chooser.randrange(10**9), -chooser.randrange(10**16)])
    os.utime(path, ns=(0, moment), follow_symlinks=False)


def describe(root):
    """All that both tools must agree on, by path."""
    described, first_names = {}, {}
    for folder, folders, files in os.walk(root):
        folders.sort()
        for name in sorted(folders + files):
            path = os.path.join(folder, name)
            status, key = os.lstat(path), os.path.relpath(path, root)
            facts = {"mode": oct(status.st_mode), "owner": (status.st_uid, status.st_gid),
                     "time": "now" if status.st_mtime > time.time() - 3600 else status.st_mtime_ns,
                     "same file as": first_names.setdefault(status.st_ino, key)}
            if stat.S_ISLNK(status.st_mode):
                facts["target"] = os.readlink(path)
            else:
                facts["attributes"] = {name: os.getxattr(path, name) for name in os.listxattr(path)}
            if stat.S_ISREG(status.st_mode):
                with open(path, "rb") as file:
                    facts["content"] = hash(file.read())
            described[key] = facts
    return described


def is_folder(facts):
    return facts.get("mode", "").startswith("0o4")


def unequal_for_folders(is_old, words, ours):
    # Where it keeps files, GNU tar takes a folder that came after its files for an old one.
    may_be_late = not is_old and "-T" in words
    if ("--keep-newer-files" in words and (is_old or may_be_late)) or ("-k" in words and may_be_late):
        return {"mode", "owner", "time", "attributes"}
    # A whole file that then finds a folder in its place has had a temporary name. And a list may repeat a member after
    # its folder is done, whose time GNU tar then does not set again.
    return {"time"} if b"cannot take its name" in ours.stderr or "-T" in words else set()


class Round:
    def __init__(self, folder, seed, kbztar):
        self.folder, self.seed, self.kbztar = os.fsencode(folder), seed, kbztar
        self.chooser = chooser = random.Random(seed)
        self.user = NOBODY if os.geteuid() == 0 and chooser.random() < 0.5 else None
        self.texts = [chooser.randbytes(size) for size in (0, 0, 700, 30_000, 30_000)]
        self.umask = chooser.choice([0o22, 0o77, 0o2])
        self.paths = make_tree(self.path(b"t"), chooser, self.texts, chooser.randrange(1, 30), self.user, False)
        self.commands = []

    def path(self, *names):
        return os.path.join(self.folder, *names)

    def run(self, *words, **more):
        self.commands.append(words)
        user = {"user": self.user, "group": self.user, "extra_groups": []} if self.user else {}
        return subprocess.run(words, cwd=self.folder, capture_output=True, umask=self.umask, timeout=120,
                              env={**os.environ, "LC_ALL": "C.UTF-8"}, **user, **more)

    def some(self, *choices):
        """Each with a chance of one in six."""
        return [word for choice in choices if self.chooser.random() < 1 / 6 for word in choice]

    def packing_words(self):
        chooser = self.chooser
        with open(self.path(b"list"), "wb") as names:
            names.write(b"".join(name + b"\0" for name in chooser.sample(self.paths, min(3, len(self.paths)))))
        os.chmod(self.path(b"list"), 0o644)
        flags = self.some([f"--exclude={chooser.choice(GLOBS)}"], ["--exclude-vcs"], ["--exclude-caches"], ["-h"],
                          ["--mtime=@1234567890"], ["--mtime=2001-02-03 04:05:06 UTC"], ["--owner=daemon"],
                          ["--group=odd:4321"], ["--numeric-owner"], ["--ignore-failed-read"])
        names = chooser.choice([["t"]] * 4 + [["./t"], ["-C", "t", "."], ["t", "absent"], ["--null", "-T", "list"],
                                              ["--no-recursion", "--null", "-T", "list"]])
        return flags + names

    def extracting_words(self, prefix):
        chooser = self.chooser
        flags = self.some(["-p"], ["--no-same-permissions"], ["--no-same-owner"], ["--numeric-owner"], ["-i"],
                          [chooser.choice(["-k", "--keep-newer-files"])], ["--strip-components=1"],
                          [f"--exclude={chooser.choice(GLOBS)}"])
        name = prefix + chooser.choice(self.paths)
        glob = prefix + b"t/" + os.fsencode(chooser.choice(GLOBS))
        return flags + chooser.choice([[]] * 5 + [[name], ["--wildcards", glob]])

    def make_target(self, name):
        """The same for both tools."""
        chooser = random.Random(self.seed + 1)
        os.mkdir(self.path(name))
        if chooser.random() < 0.6:
            make_tree(self.path(name, b"t"), chooser, self.texts, chooser.randrange(20), self.user, True)
        if self.user:
            os.chown(self.path(name), self.user, self.user)

    def play(self):
        """Returns what differs, or None if the round meets a difference that is meant."""
        if self.user:
            os.chown(self.folder, self.user, self.user)
        packing = self.packing_words()
        theirs = self.run(*GNU, "--sparse", "--sort=name", "-cf", "theirs.tar", *packing)
        ours = self.run(self.kbztar, "--no-sync", "-cf", "ours.kbz", *packing)
        if self.packs_otherwise(packing, theirs):
            return None
        if bool(theirs.returncode) != bool(ours.returncode):
            return [f"packing: {theirs.stderr!r} and {ours.stderr!r}"]
        return self.extract(packing, self.extracting_words(b"./" if "./t" in packing else b""))

    def packs_otherwise(self, packing, theirs):
        ignores_dangling_link = b"File removed" in theirs.stderr and "--ignore-failed-read" in packing
        with open(self.path(b"list"), "rb") as names:
            names_a_file_of_git = "--exclude-vcs" in packing and "-T" in packing and b".git/" in names.read()
        has_nothing = not os.path.exists(self.path(b"ours.kbz"))
        return b"Too many levels" in theirs.stderr or ignores_dangling_link or names_a_file_of_git or has_nothing

    def links_otherwise(self, extracting, theirs):
        """GNU tar links to whatever has the first name on the disk."""
        with tarfile.open(self.path(b"theirs.tar")) as tar:
            links = {member.name: member.linkname for member in tar if member.islnk()}
        if "-k" in extracting or "--keep-newer-files" in extracting:
            return bool(links)
        extracted = "\n" + os.fsdecode(theirs.stdout)
        return any(f"\n{name}\n" in extracted and f"\n{first}\n" not in extracted for name, first in links.items())

    def extract(self, packing, extracting):
        for name in b"theirs", b"ours":
            self.make_target(name)
        before = describe(self.path(b"theirs"))
        flags = ["--delay-directory-restore"] + ([] if self.restores_permissions(extracting) else ["--no-acls"])
        theirs = self.run(*GNU, *flags, "--quoting-style=literal", "-xvf", "theirs.tar", "-C", "theirs", *extracting)
        archive = self.chooser.choice(["ours.kbz", "ours.kbz", "theirs.tar"])
        ours = self.run(self.kbztar, "-xf", archive, "-C", "ours", *extracting)
        if any(words in theirs.stderr for words in THEIR_LIMITS) or any(words in ours.stderr for words in OUR_REFUSALS):
            return None
        if self.links_otherwise(extracting, theirs):
            return None
        faults = [] if bool(theirs.returncode) == bool(ours.returncode) else [f"{theirs.stderr!r} and {ours.stderr!r}"]
        expected, actual = describe(self.path(b"theirs")), describe(self.path(b"ours"))
        for path in sorted({*expected, *actual}):
            one, other = expected.get(path, {}), actual.get(path, {})
            keys = {*one, *other}
            if is_folder(one) and is_folder(other):
                keys -= unequal_for_folders(is_folder(before.get(path, {})), packing + extracting, ours)
            # GNU tar takes the attributes of a link that it follows from the link.
            keys -= {"attributes"} if "-h" in packing else set()
            faults += [f"{path!r}: {key}: {one.get(key)} and {other.get(key)}"
                       for key in sorted(keys) if one.get(key) != other.get(key)]
        return faults

    def restores_permissions(self, words):
        is_root = not self.user and os.geteuid() == 0
        return "--no-same-permissions" not in words and (is_root or "-p" in words)

"""Random folders, and all that an archiver must keep of one."""

import os
import random
import stat
from contextlib import suppress

NAMES = [b"a", b"b.txt", b"with space", b"-dash", "é".encode(), "e\u0301".encode(), b"\xff\xfe", b"new\nline",
         b"x" * 120]


def make_tree(root, seed, names=NAMES):
    """It has near copies far apart, so that kbztar leaves the order of names."""
    chooser, folders, files = random.Random(seed), [os.fsencode(root)], []
    os.mkdir(root)
    texts = [chooser.randbytes(chooser.choice([0, 1, 700, 200_000, 400_000])) for _ in range(12)]
    for number in range(80):
        path = os.path.join(chooser.choice(folders), chooser.choice(names) + b"%d" % number)
        kind = chooser.choice(["file"] * 4 + ["folder"] * 2 + ["link", "hard link", "sparse", "pipe"])
        if kind == "folder":
            os.mkdir(path, chooser.choice([0o755, 0o755, 0o700, 0o750]))
            folders.append(path)
        elif kind == "link":
            os.symlink(chooser.choice([b"/absent", b"../up", b"near", b"y" * 150, names[-3]]), path)
        elif kind == "pipe":
            os.mkfifo(path)
        elif kind == "hard link" and files:
            os.link(chooser.choice(files), path)
        else:
            with open(path, "wb") as file:
                file.seek(chooser.choice([0, 2**20]) if kind == "sparse" else 0)
                file.write(chooser.choice(texts) + b"%d" % number * chooser.randrange(2))
                file.truncate(file.tell() + (2**21 if kind == "sparse" else 0))
            os.chmod(path, chooser.choice([0o644, 0o600, 0o755]))
            files.append(path)
    for path in chooser.sample(files + folders, 6):
        with suppress(OSError):
            os.setxattr(path, "user.note", chooser.randbytes(20))
    for path in walk(root):
        os.utime(path, ns=(0, chooser.randrange(10**18, 15 * 10**17)), follow_symlinks=False)


def walk(root):
    yield os.fsencode(root)
    for folder, folders, files in os.walk(os.fsencode(root)):
        yield from (os.path.join(folder, name) for name in sorted(folders + files))


def describe(root):
    described = {}
    for path in walk(root):
        status = os.lstat(path)
        facts = {"mode": status.st_mode, "time": status.st_mtime_ns, "links": status.st_nlink}
        if stat.S_ISLNK(status.st_mode):
            facts["target"] = os.readlink(path)
        else:
            facts["attributes"] = {name: os.getxattr(path, name) for name in os.listxattr(path)}
        if stat.S_ISREG(status.st_mode):
            with open(path, "rb") as file:
                facts["content"] = hash(file.read())
            facts["is sparse"] = 512 * status.st_blocks + 2**19 < status.st_size
        described[os.path.relpath(path, os.fsencode(root))] = facts
    return described

"""Lets CMake build the extension and the program. All else is in pyproject.toml."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pybind11
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


class CMakeBuild(build_ext):
    def build_extension(self, extension: Extension) -> None:
        if not shutil.which("cmake"):
            sys.exit("kbzip needs CMake and the libraries that docs/python.md lists")
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
        # KBZIP_BUILD_FOLDER names a build whose objects may be used again.
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(os.environ.get("KBZIP_BUILD_FOLDER", scratch))
            if not (folder / "CMakeCache.txt").exists():
                subprocess.check_call([
                    "cmake", "-S", str(ROOT), "-B", str(folder), "-DKBZIP_FOLDERS=OFF", "-DKBZIP_MPI=OFF",
                    f"-DPython3_EXECUTABLE={sys.executable}", f"-DCMAKE_INCLUDE_PATH={pybind11.get_include()}"])
            subprocess.check_call(["cmake", "--build", str(folder), "--target", "kbzip_python", "--parallel", jobs])
            target = Path(self.get_ext_fullpath(extension.name))
            target.parent.mkdir(parents=True, exist_ok=True)
            for name in target.name, "_program":
                shutil.copy(folder / "python" / "kbzip" / name, target.with_name(name))


setup(
    version=re.findall(r"project\(kbzip VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("kbzip._native", sources=[])],
    cmdclass={"build_ext": CMakeBuild},
    # CMake's own builds are in build/.
    options={"build": {"build_base": "build-wheel"}},
)

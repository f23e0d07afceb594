# shellcheck shell=bash
# Sourced by the other tools.
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

BUILD_PACKAGES=(g++ cmake make libboost-dev libeigen3-dev libdivsufsort-dev libbz2-dev libxxhash-dev liblzma-dev
  libfmt-dev nlohmann-json3-dev libcli11-dev zlib1g-dev libzstd-dev libfuse3-dev libisal-dev)

# shellcheck disable=SC2034
TEST_PACKAGES=(libgtest-dev libdeflate-dev libjpeg-dev libsqlite3-dev python3)
# The programs that the tests of the command line run beside ours.
# shellcheck disable=SC2034
PEER_PACKAGES=(less bzip2 lbzip2 pbzip2 lzip plzip p7zip-full xz-utils zstd libarchive-tools busybox strace time fuse3
  rsync acl age git)
# shellcheck disable=SC2034
PYTHON_PACKAGES=(python3-dev python3-pybind11 pybind11-dev)

# shellcheck disable=SC2034
PACKAGING_PACKAGES=(dpkg-dev file rpm python3-pip python3-setuptools python3-wheel)

# shellcheck disable=SC2034
LIBBZ2_SOURCES=({blocksort,bzlib,compress,crctable,decompress,huffman,randtable}.c)

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# add_architecture NAME: lets apt download another machine's packages.
add_architecture() {
  dpkg --print-foreign-architectures | grep -qx "$1" && return
  as_root dpkg --add-architecture "$1"
  as_root apt-get update -qq
}

# install_packages PACKAGE...: those, and what the build needs.
install_packages() {
  local missing=() package
  if ! command -v apt-get >/dev/null; then
    echo "Without apt-get, install your system's equivalents of: ${BUILD_PACKAGES[*]} $*" >&2
    return
  fi
  for package in "${BUILD_PACKAGES[@]}" "$@"; do
    dpkg-query -Wf '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}, which takes a minute or two" >&2
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# fetch_sources FOLDER PACKAGE...: Debian's, unpacked, without a change to this machine's lists of packages.
fetch_sources() (
  [[ -d $1 ]] && return
  mkdir -p "$1.part/lists/partial"
  cd "$1.part"
  # shellcheck disable=SC2016
  apt-get indextargets --format '$(REPO_URI) $(RELEASE) $(COMPONENT)' 'Created-By: Packages' 'Origin: Debian' |
    sort -u | sed 's/^/deb-src /' >sources.list
  own=(-qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$PWD/lists"
    -o Dir::Cache="$PWD" -o APT::Sandbox::User="$(id -un)")
  apt-get "${own[@]}" update
  apt-get "${own[@]}" source "${@:2}" >/dev/null 2>&1
  mv "$1.part" "$1"
)

# configure FOLDER [CMAKE_ARGUMENT...]
configure() {
  cmake -S "$ROOT" -B "$ROOT/$1" --log-level=WARNING "${@:2}" >/dev/null
}

# Turns make's lines into one for each tenth of the build.
show_percent() {
  local line shown=0
  while read -r line; do
    if [[ $line =~ ^\[\ *([0-9]+)%\] ]] && ((BASH_REMATCH[1] >= shown + 10)); then
      shown=$((BASH_REMATCH[1] / 10 * 10))
      echo "  $shown%" >&2
    fi
  done
}

# build FOLDER [TARGET...]
build() {
  local targets=("${@:2}")
  echo "Building in $1/" >&2
  cmake --build "$ROOT/$1" --parallel "$(nproc)" --target "${targets[@]:-all}" | show_percent
}

# run_tests FOLDER [CTEST_ARGUMENT...]
run_tests() {
  ctest --test-dir "$ROOT/$1" --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}"
}

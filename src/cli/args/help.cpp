#include "cli/args/help.hpp"

#include <fmt/core.h>

#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

std::string version_text() {
  return fmt::format("kbzip {}, a parallel, content-aware compressor. MIT licence.\n", version());
}

std::string help_text(const std::string& program) {
  return version_text() + "\nUsage: " + program + R"( [FLAGS] [FILE...]

kbzip replaces FILE with FILE.kbz, and kbzip2 with a standard FILE.bz2. Reading
detects the format. Without FILE, standard input goes to standard output.

  -z, --compress           compress (the default)
  -d, --decompress         decompress
  -t, --test               check without writing
  -c, --stdout             write to standard output and keep the input
  -k, --keep               keep the input
  -f, --force              overwrite outputs; accept links and special files
  -1 .. -9                 bzip2 block size in 100 kB (9), or LZMA level (6)
  -n, -p, --threads N      workers (the CPUs that affinity and cgroup allow)
      --memory SIZE        cap on memory; SIZE takes K, M, G or T
      --verify             decode and compare while compressing
      --no-verify          skip that even when the input will be removed
  -q, --quiet              no warnings and no progress bar
  -v, --verbose            show ratios and what the planner chose
  -h, --help, -V, --version

What to write:
      --format kbz|bz2|lz           container, plain bzip2, or lzip
      --codec bzip2|ac|lzma|auto    the coder inside a .kbz (bzip2)
      --split auto|none|LIST        force numeric,lines,columns,planes,swap,
                                    repeats, or rule some out: no-lines,no-swap
      --cluster auto|matrix|adaptive|none
      --chunk SIZE (16K), --clusters K, --divergence kl|jeffreys
      --window SIZE                 input that is planned at once (64M)
      --engine presort|divsufsort|libbz2

Looking inside:
      --info [--json]               windows, megablocks, splits and sizes
      --range OFFSET:LENGTH         write part of the original
      --recover                     write all that survives of a damaged file
      --compare [--json|--csv] [--report OUT.html]
                                    size, speed and memory beside other tools

Also accepted: bzip2's -s, pbzip2's -b# -m# -l -r -S#
--ignore-trailing-garbage=0|1, and lbzip2's -u -S. BZIP2 and BZIP hold default
flags. Exit status: 0 fine, 1 usage or I/O, 2 damaged input, 3 internal fault.

Examples:
  kbzip -k data.csv                     kbzip -d data.csv.kbz
  tar -I kbzip2 -cf src.tar.bz2 src     kbzip --codec auto -k backup.tar
  kbzip -dc --range 1G:4K big.kbz       kbzip --compare --report r.html big.tar
)";
}

}  // namespace kbzip::cli

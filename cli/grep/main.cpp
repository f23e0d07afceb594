#include <vector>

#include "cli/args/command.hpp"
#include "cli/grep/search.hpp"
#include "cli/tools/tools.hpp"

int main(int argc, char** argv) {
  constexpr const char* kHelp = R"(PATTERN [FILE...]
Runs grep on .kbz, .bz2, .lz, .gz, .xz, .zst and plain files. The flags are grep's.
A line from a member of a tar is printed as ARCHIVE:MEMBER:LINE, unless -a is given.
With --members, each member counts as a file, also for -l, -c and --include.
)";
  const std::vector<std::string> arguments(argv + std::min(argc, 1), argv + argc);
  return kbzip::cli::run_wrapper("kbzgrep", arguments, {kbzip::cli::run_grep, kHelp});
}

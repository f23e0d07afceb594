#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace kbzip::cli {

/// A filter from standard input to standard output, so that no file's name ever reaches a command line.
struct Contender {
  std::string label;
  bool is_ours;
  unsigned threads;
  std::string executable;
  std::vector<std::string> words;  ///< From the program's name on, without -c or -dc.
};

/// Our modes under the command's settings, plain parallel bzip2, and every peer on the PATH.
std::vector<Contender> list_contenders(const Command& command);

}  // namespace kbzip::cli

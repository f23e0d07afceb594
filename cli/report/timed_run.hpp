#pragma once

#include <unistd.h>
#include <string>
#include <vector>

#include "cli/report/comparison.hpp"

namespace kbzip::cli {

struct Call {
  std::string executable;
  std::vector<std::string> words;  ///< From the program's name on.
  int input;
  int output;
  std::string folder = {};  ///< To work in, if not ours.
  int errors = STDERR_FILENO;
};

/// Runs a process of its own, so that its peak memory can be told. Returns what went wrong, or nothing.
std::string timed_run(Call call, Usage& usage);

/// Reads both files from their start.
bool same_contents(int first, int second);

/// Returns the file.
int rewound(int file);

}  // namespace kbzip::cli

#pragma once

#include <string>
#include <vector>

#include "cli/file_task.hpp"

namespace kbzip::cli {

/// How kbzip-mpi differs from kbzip.
struct Launch {
  Distributor distributor;
  bool relays_output = false;  ///< Standard output leads to a launcher, and not to where the user sent it.
};

/// All that the programs do. Returns the exit status.
int run_program(const std::vector<std::string>& words, const Launch& launch = {});

}  // namespace kbzip::cli

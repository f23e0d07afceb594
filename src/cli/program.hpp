#pragma once

#include <string>
#include <vector>

#include "cli/file_task.hpp"

namespace kbzip::cli {

/// All that the programs do. Returns the exit status.
int run_program(const std::vector<std::string>& words, const Distributor& distributor = {});

}  // namespace kbzip::cli

#pragma once

#include "cli/file_task.hpp"

namespace kbzip::cli {

/// Compresses, decompresses or tests all files of the command, with the outcome of taking them in turn.
void run_batch(const Command& command, const Distributor& distributor, Console& console);

}  // namespace kbzip::cli

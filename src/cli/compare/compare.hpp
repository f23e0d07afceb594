#pragma once

#include "cli/console.hpp"

namespace kbzip::cli {

/// Runs --compare.
void compare(const Command& command, Console& console);

}  // namespace kbzip::cli

#pragma once

#include "cli/display/console.hpp"

namespace kbzip::cli {

/// Runs --compare.
void compare(const Command& command, Console& console);

}  // namespace kbzip::cli

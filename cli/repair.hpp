#pragma once

#include "cli/display/console.hpp"

namespace kbzip::cli {

/// --repair.
void repair_archives(const Command& command, Console& console);

}  // namespace kbzip::cli

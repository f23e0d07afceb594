// The modes that describe archives and change nothing.
#pragma once

#include "cli/display/console.hpp"

namespace kbzip::cli {

/// --info, --list and --members.
void describe_archives(const Command& command, Console& console);

}  // namespace kbzip::cli

#pragma once

#include "cli/display/console.hpp"

namespace kbzip::cli {

/// Decides what depends on the files themselves: whether -l lists them, which files folders stand for, and which must
/// be left alone.
void settle_inputs(Command& command, Console& console);

}  // namespace kbzip::cli

#pragma once

#include <span>
#include <string>

namespace kbzip::cli {

/// Returns grep's exit status.
int run_grep(const std::string& program, std::span<const std::string> arguments);

}  // namespace kbzip::cli

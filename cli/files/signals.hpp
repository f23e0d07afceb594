#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace kbzip::cli {

/// Makes fatal signals remove temporary files first, and a size limit an error instead of a signal.
/// Signals that the parent ignores stay ignored.
void watch_signals();

/// Sets the line that SIGUSR1 prints. For one thread.
void set_status_line(std::string_view line);

}  // namespace kbzip::cli

// What the report says in words.
#pragma once

#include "cli/report/comparison.hpp"

namespace kbzip::cli {

/// One sentence on our first row against plain parallel bzip2, and on which row is the smallest.
std::string verdict_of(const Comparison& comparison);

/// Its processor, CPUs, memory and system.
std::string machine_text();

}  // namespace kbzip::cli

#pragma once

#include "cli/report/comparison.hpp"
#include "cli/report/contenders.hpp"

namespace kbzip::cli {

/// Runs a round trip of the regular file `input` through temporary files. A contender's failure is part of the
/// result. Each step is a process of its own, so that its peak memory can be told.
Measurement measure(const Contender& contender, int input);

}  // namespace kbzip::cli

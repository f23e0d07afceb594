#pragma once

#include "kbzip/options.hpp"

namespace kbzip {

/// Throws if an option is outside its range.
void check_options(const Options& options);

}  // namespace kbzip

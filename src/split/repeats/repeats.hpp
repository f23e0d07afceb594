#pragma once

#include "split/repeats/repeat_finder.hpp"
#include "split/split.hpp"

namespace kbzip {

/// The repeats split under a policy of the caller's.
Transform remove_repeats(RepeatPolicy policy);

}  // namespace kbzip

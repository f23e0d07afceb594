#pragma once

#include "base/executor.hpp"
#include "split/repeat_list.hpp"

namespace kbzip {

/// A repeat that lands in the same block as its source costs the coder little, so it must be longer to be worth
/// removing.
struct RepeatPolicy {
  u32 near_distance;
  u32 near_length;
  u32 far_length;
};

Repeats find_repeats(View data, RepeatPolicy policy, Executor& executor);

}  // namespace kbzip

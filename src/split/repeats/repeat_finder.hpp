#pragma once

#include "base/executor.hpp"
#include "split/repeats/repeat_list.hpp"

namespace kbzip {

/// What a repeat would cost the coder goes with its variety: how many different strings of six bytes it holds.
/// One that lands in the same block as its source costs less, so it needs more to be worth removing.
struct RepeatPolicy {
  u32 near_distance;
  u32 near_variety;
  u32 far_variety;
};

Repeats find_repeats(View data, RepeatPolicy policy, Executor& executor);

}  // namespace kbzip

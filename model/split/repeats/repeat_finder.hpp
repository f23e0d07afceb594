#pragma once

#include "base/executor.hpp"
#include "model/split/environment.hpp"
#include "model/split/repeats/repeat_list.hpp"

namespace kbzip {

/// What a repeat would cost the coder goes with its variety: how many different strings of six bytes it holds.
/// One that lands in the same block as its source costs less, so it needs more to be worth removing.
struct RepeatPolicy {
  u32 near_distance;
  u32 near_variety;
  u32 far_variety;
};

inline constexpr RepeatPolicy kEveryRepeat{0, 0, 0};
inline constexpr RepeatPolicy kOnlyVeryLong{UINT32_MAX, UINT32_MAX, UINT32_MAX};

/// For a codec that sees `block_size` bytes at once. Lower varieties than these lose on source code, and higher ones
/// on executables and dictionaries. A thorough codec follows the matches that it can see at almost no cost.
inline RepeatPolicy usual_repeat_policy(const Environment& environment) {
  const size_t block_size = environment.block_size;
  if (environment.strength == Strength::kStrongest) return {static_cast<u32>(block_size / 2), 2048, 96};
  return {static_cast<u32>(block_size / 4), block_size < kMiB ? 96U : 128U, 64};
}

/// The result includes what it keeps of the `far` ones. It does not search within long ones of those.
Repeats find_repeats(View data, RepeatPolicy policy, Executor& executor, const Repeats& far = {});

}  // namespace kbzip

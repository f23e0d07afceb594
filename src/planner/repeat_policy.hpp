#pragma once

#include "codec/coder.hpp"
#include "split/repeat_finder.hpp"

namespace kbzip {

/// Lower varieties than these lose on source code, and higher ones on executables and dictionaries.
inline RepeatPolicy repeat_policy(const Options& options) {
  constexpr auto kStrongNear = 128U;
  constexpr auto kStrongFar = 64U;
  const auto near_distance = static_cast<u32>(block_capacity(options) / 4);
  return options.codec == Codec::kBzip2 ? RepeatPolicy{near_distance, 96, 64}
                                        : RepeatPolicy{near_distance, kStrongNear, kStrongFar};
}

}  // namespace kbzip

#pragma once

#include "codec/coder.hpp"
#include "split/repeats/repeat_finder.hpp"

namespace kbzip {

inline constexpr RepeatPolicy kEveryRepeat{0, 0, 0};

/// Lower varieties than these lose on source code, and higher ones on executables and dictionaries.
inline RepeatPolicy repeat_policy(const Options& options) {
  return {static_cast<u32>(block_capacity(options) / 4), options.codec == Codec::kBzip2 ? 96U : 128U, 64};
}

}  // namespace kbzip

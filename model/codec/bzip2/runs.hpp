// bzip2's first stage: four equal bytes are followed by a count of up to 255 more.
#pragma once

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip::bzip2 {

/// Each function stops when its output is full, at a place from which another call can go on.
struct Moved {
  size_t read = 0;
  size_t written = 0;
};

template <Tier kTier>
struct RunKernels {
  static Moved shorten(View in, MutableView out);
  static Moved expand(View in, MutableView out);
};

Moved shorten_runs(View in, MutableView out, Tier tier = active_tier());

/// Reports damage if `in` ends where a count is due.
Moved expand_runs(View in, MutableView out, Tier tier = active_tier());

}  // namespace kbzip::bzip2

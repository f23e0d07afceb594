// Matches a window byte for byte against the stretches of its history that an index has pointed to.
#pragma once

#include <functional>

#include "base/executor.hpp"
#include "kbzip/info.hpp"
#include "model/split/repeats/repeat_list.hpp"

namespace kbzip {

/// A guess that the window's bytes from `begin` to `end` are like those of the history from `begin + shift` on.
struct Lead {
  u32 begin;
  u32 end;
  i64 shift;
  ByteRange bounds;  ///< Of the history that it may use.
};

/// Reads ranges of the history, one after another.
using FetchHistory = std::function<void(std::span<const ByteRange> ranges, MutableView out)>;

/// All its repeats are far ones. The result depends on the bytes and the leads alone.
RepeatMap match_far(View window, std::span<const Lead> leads, const FetchHistory& fetch, Executor& executor);

}  // namespace kbzip

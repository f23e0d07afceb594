// An anchor is a position where a hash of the bytes before it is rare, so that copies get theirs at the same places.
#pragma once

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

/// How many bytes before a position count. Earlier positions are never anchors.
inline constexpr size_t kAnchorContext = 32;
/// One anchor in 2^5 bytes misses few repeats of 128.
inline constexpr unsigned kAnchorBits = 5;

/// Appends the anchors from `begin` to before `end`, in order. They are the same on every tier.
template <Tier kTier>
void anchor_kernel(View data, size_t begin, size_t end, Array<u32>& anchors);

}  // namespace kbzip

// An anchor is a position where a hash of the bytes before it is rare, so that copies get theirs at the same places.
#pragma once

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

/// How many bytes before a position count. Earlier positions are never anchors.
inline constexpr size_t kAnchorContext = 32;
/// One anchor in 2^5 bytes misses few repeats of 128.
inline constexpr unsigned kAnchorBits = 5;
inline constexpr unsigned kSparseAnchorBits = 9;

/// Appends the anchors from `begin` to before `end`, in order. They are the same on every tier.
template <Tier kTier>
void anchor_kernel(View data, size_t begin, size_t end, Array<u32>& anchors);

/// The same for the sparse anchors of far repeats. Runs of a short period may have none.
template <Tier kTier>
void sparse_anchor_kernel(View data, size_t begin, size_t end, Array<u32>& anchors);

/// On the CPU's own tier.
void find_anchors(View data, size_t begin, size_t end, Array<u32>& anchors);

inline constexpr u64 kAnchorMultiplier = 0x9E3779B97F4A7C15;

/// Of all the bytes before an anchor that count. Its high bits are the best.
inline u64 anchor_hash(const u8* anchor) {
  u64 hash = 0;
  for (size_t back = 8; back <= kAnchorContext; back += 8)
    hash = (std::rotl(hash, 29) ^ load<u64>(anchor - back)) * kAnchorMultiplier;
  return hash;
}

}  // namespace kbzip

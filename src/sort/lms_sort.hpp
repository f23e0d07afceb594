// The presort's first half: sorting the LMS rotations of a block.
//
// A rotation is S-type if it is smaller than the rotation one byte on, and L-type if larger. It is LMS if it is
// S-type and the one before it is L-type: about three in ten are. Their order gives all the rest (sort/induce.hpp).
#pragma once

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

/// A block that is no repetition of a shorter one, turned so that position 0 is LMS.
/// `text` holds it twice over, so that reads need not wrap, with 2 readable bytes before and kRingPadding after.
struct Ring {
  const u8* text;
  u32 size;
};
inline constexpr size_t kRingPadding = 192;
/// A ring this large outgrows the cache, so its readers fetch ahead.
inline constexpr u32 kFetchAheadFrom = 2 * kMiB;

struct LmsWorkspace {
  Array<u32> positions;    ///< In text order.
  Array<u32> sorted;       ///< The result: positions in the order of their rotations.
  Array<u32> ranks;        ///< By position / 2, since LMS positions are never neighbours.
  Array<u32> bucket_ends;  ///< Of the counting sort.
  Array<u64> words;        ///< Sort keys. Free afterwards, with room for a u32 for every position.
  Array<u64> scratch;
};

/// Fills `positions`, and puts the ring's size after them.
template <Tier kTier>
void find_lms_positions(Ring ring, Array<u32>& positions);

/// Needs the positions. Returns false if the block ran past the work budget.
template <Tier kTier>
bool sort_lms_rotations(Ring ring, LmsWorkspace& space);

}  // namespace kbzip

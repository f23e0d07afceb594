// The presort's second half: the order of all rotations from that of the LMS ones.
#pragma once

#include <span>
#include <vector>

#include "sort/lms_sort.hpp"

namespace kbzip {

/// Fills `rows`, of `ring.size` + 1 entries, with position << 8 | the byte before it, in the order of the rotations.
template <Tier kTier>
void induce_rows(Ring ring, std::span<const u32> sorted_lms, u32* rows);

/// Copies out the last column. Returns the indices of the rows whose position, plus `turn` and round the ring, has no
/// bit of `mask`.
template <Tier kTier>
std::vector<u32> read_rows(std::span<const u32> rows, u32 turn, u32 mask, u8* last);

}  // namespace kbzip

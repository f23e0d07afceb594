// The presort's second half: the order of all rotations from that of the LMS ones.
#pragma once

#include "sort/lms_sort.hpp"

namespace kbzip {

/// Fills `rows`, of `ring.size` + 1 entries, with position << 8 | the byte before it, in the order of the rotations.
template <Tier kTier>
void induce_rows(Ring ring, std::span<const u32> sorted_lms, u32* rows);

}  // namespace kbzip

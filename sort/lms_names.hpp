// Self-similar text, such as a Fibonacci word, ties nearly all rotations for a long way, but is made of only a few
// different pieces. Naming each piece with a byte gives a much shorter text whose rotations sort the same way.
#pragma once

#include "sort/lms_sort.hpp"

namespace kbzip {

/// One byte for the stretch from each LMS position to the next. Empty if there are more than 256 different ones,
/// which in ordinary text shows within the first few thousand bytes. `positions` is followed by the ring's size.
Bytes name_lms_pieces(Ring ring, std::span<const u32> positions);

}  // namespace kbzip

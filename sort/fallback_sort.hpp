// For the rare block that the presort gives up on.
#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// Fills `starts` with those of the rotations, in order. `text` is less than all its other rotations.
/// It uses libdivsufsort, except in the static programs, since distributions have that only as a shared library.
void sort_rotations(View text, u32* starts);

/// The twin of that, which is several times slower.
void sort_rotations_by_doubling(View text, u32* starts);

}  // namespace kbzip

#pragma once

#include <array>

#include "split/split.hpp"

namespace kbzip {

Split numeric_split();
Split lines_split();
Split numbers_split();
Split fields_split();
Split utf16_split();
Split returns_split();
Split planes_split();
Split swap_split();
Split repeats_split();

/// The words of --split, by their bit in a SplitSet.
inline constexpr std::array<std::string_view, 6> kSplitWords{"numeric", "lines", "columns",
                                                             "planes",  "swap",  "repeats"};

/// In the order in which forced splits nest.
std::span<const Split> all_splits();

/// Null if this release does not know it.
const Split* find_split(SplitId id);

}  // namespace kbzip

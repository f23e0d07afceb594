#pragma once

#include <span>
#include <string_view>
#include <vector>
#include "model/split/split.hpp"

namespace kbzip {

/// In the order in which splits are tried, and in which forced ones nest.
std::span<const Split> all_splits();

/// Null if this release does not know it.
const Split* find_split(u8 id);
const Split* find_split(std::string_view name);

/// The words of --split, by their bit in a SplitSet.
std::vector<std::string_view> split_words();

}  // namespace kbzip

#pragma once

#include "base/executor.hpp"
#include "kbzip/options.hpp"
#include "model/planner/planning.hpp"
#include "model/split/layout/extents.hpp"

namespace kbzip {

/// Runs would let a bzip2 block hold 45 MB, which every decoding thread would need room for.
inline constexpr size_t kLongestBzip2Block = 6 * kMiB;

/// How much of `data` fits a block of `capacity` once its runs are shortened.
size_t first_bzip2_block(View data, size_t capacity);

/// The lengths of the blocks that the sequence `extents` of `data` is coded in.
std::vector<size_t> cut_into_blocks(View data, const Extents& extents, size_t capacity, const Planning& planning);

}  // namespace kbzip

#pragma once

#include <vector>

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip::bzip2 {

template <Tier kTier>
std::vector<u64> marker_kernel(View bytes, size_t limit);

/// The bit positions of all block markers that start in the first `limit` bytes. Some may be there by chance.
std::vector<u64> find_block_markers(View bytes, size_t limit, Tier tier = active_tier());

}  // namespace kbzip::bzip2

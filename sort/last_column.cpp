#include "sort/last_column.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

namespace kbzip {

LastColumn::Writer LastColumn::begin(size_t most) {
  assert(most + 2 * kLead <= kCapacity);
  // Only what the last block wrote is cleared, so that small blocks stay cheap.
  const size_t written = starts_.capacity() == 0 ? kCapacity : std::min(starts_.size(), kCapacity);
  starts_.reserve(kScratchSize);
  starts_.resize(kCapacity);
  std::fill_n(starts_.data(), written, 0);
  std::iota(tallies_.begin(), tallies_.end(), 0);
  words_.reset(most + 2 * kLead);
  words_[0] = 0;
  return {words_.data(), starts_.data(), tallies_.data(), 0};
}

}  // namespace kbzip

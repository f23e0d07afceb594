#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "base/bytes.hpp"

namespace kbzip {

/// A stable counting sort of the items 0 to `count` - 1, by `key_of(item)`, which is below `bucket_ends.size()`.
/// It hands over the permutation as calls of `place(item, rank)`, and leaves each key's end in `bucket_ends`.
template <class KeyOf, class Place>
[[gnu::always_inline]] inline void counting_sort(size_t count, std::span<u32> bucket_ends, KeyOf key_of, Place place) {
  std::fill(bucket_ends.begin(), bucket_ends.end(), 0);
  for (size_t item = 0; item < count; ++item) ++bucket_ends[key_of(item)];
  std::exclusive_scan(bucket_ends.begin(), bucket_ends.end(), bucket_ends.begin(), u32{0});
  for (size_t item = 0; item < count; ++item) place(item, bucket_ends[key_of(item)]++);
}

/// The indexes of `keys` in sorted order. Every key is below `key_limit`.
inline std::vector<u32> sorting_permutation(std::span<const u32> keys, size_t key_limit) {
  std::vector<u32> bucket_ends(key_limit);
  std::vector<u32> order(keys.size());
  counting_sort(
      keys.size(), bucket_ends, [&](size_t item) { return keys[item]; },
      [&](size_t item, u32 rank) { order[rank] = static_cast<u32>(item); });
  return order;
}

}  // namespace kbzip

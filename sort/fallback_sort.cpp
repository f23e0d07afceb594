#include "sort/fallback_sort.hpp"

#include <algorithm>
#include <new>
#include <numeric>

#ifdef KBZIP_HAS_DIVSUFSORT
#include <divsufsort.h>
#endif

namespace kbzip {

void sort_rotations(View text, u32* starts) {
#ifdef KBZIP_HAS_DIVSUFSORT
  // The suffixes of such a text have the order of its rotations.
  if (divsufsort(text.data(), reinterpret_cast<saidx_t*>(starts), static_cast<saidx_t>(text.size())) != 0)
    throw std::bad_alloc();
#else
  sort_rotations_by_doubling(text, starts);
#endif
}

/// Rotations that are sorted by their first n bytes are sorted by 2n with one more counting sort.
void sort_rotations_by_doubling(View text, u32* starts) {
  const size_t size = text.size();
  Array<u32> ranks(size);
  Array<u32> scratch(size);
  std::ranges::copy(text, ranks.begin());
  std::iota(starts, starts + size, 0);
  size_t rank_count = 256;
  for (size_t known = 0; known < size; known = std::max<size_t>(1, 2 * known)) {
    // In this order they are sorted by their second halves already.
    for (size_t i = 0; i < size; ++i) scratch[i] = starts[i] + (starts[i] < known ? size : 0) - known;
    Array<u32> places(rank_count + 1, 0);
    for (const u32 rank : ranks) ++places[rank + 1];
    std::partial_sum(places.begin(), places.end(), places.begin());
    for (const u32 start : scratch) starts[places[ranks[start]]++] = start;

    const auto halves = [&](u32 start) { return std::pair(ranks[start], ranks[(start + known) % size]); };
    rank_count = 0;
    for (size_t i = 0; i < size; ++i) {
      if (i == 0 || halves(starts[i]) != halves(starts[i - 1])) ++rank_count;
      scratch[starts[i]] = rank_count - 1;
    }
    if (rank_count == size) return;
    std::swap(ranks, scratch);
  }
}

}  // namespace kbzip

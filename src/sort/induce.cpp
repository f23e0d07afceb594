// A pass from the left places each L-type rotation from the one that follows it in the text, and a pass from the
// right does the same for the S-type ones. A row carries the byte before its rotation, so whether and where to
// place is known without a look at the text, and the passes have no branch: what must not be placed goes to a
// spare row.
#include "sort/induce.hpp"

#include <array>

#include "base/histogram.hpp"

namespace kbzip {
namespace {

/// The row of the rotation one byte before that of `row`.
u32 row_before(const u8* text, u32 row) { return ((row & ~0xFFU) - 0x100) | (text - 2)[row >> 8U]; }

// A row that is not written yet fetches some other place, which does no harm.
constexpr u32 kAhead = 48;

template <bool kFetchAhead>
void induce(Ring ring, std::span<const u32> sorted_lms, u32* rows) {
  const u8* text = ring.text;
  const u32 spare = ring.size;
  const Histogram counts = count_bytes({text, ring.size});
  std::array<u32, 257> starts{};
  for (unsigned byte = 0; byte < 256; ++byte) starts[byte + 1] = starts[byte] + counts[byte];

  std::array<u32, 256> next;
  std::array<u32, 256> l_ends;
  std::copy_n(starts.begin(), 256, next.begin());
  auto lms = sorted_lms.begin();
  for (u32 byte = 0; byte < 256; ++byte) {
    u32 i = starts[byte];
    for (u32 end = next[byte]; i < end; end = next[byte]) {
      for (; i < end; ++i) {
        if (kFetchAhead) __builtin_prefetch(text + (rows[std::min(i + kAhead, spare)] >> 8U));
        const u32 row = rows[i];
        const u32 before = row & 0xFFU;
        const u32 target = next[before];
        rows[target] = row_before(text, row);
        next[before] = target + (before >= byte ? 1 : 0);
      }
    }
    l_ends[byte] = i;
    next[byte] = spare;
    const auto lms_end = std::partition_point(lms, sorted_lms.end(), [=](u32 at) { return text[at] <= byte; });
    for (; lms != lms_end; ++lms) {
      if (kFetchAhead && sorted_lms.end() - lms > kAhead) __builtin_prefetch(text + lms[kAhead]);
      const u32 position = (*lms == 0 ? ring.size : *lms) - 1;
      rows[next[text[position]]++] = position << 8U | (text - 1)[position];
    }
  }

  for (unsigned byte = 0; byte < 256; ++byte) next[byte] = starts[byte + 1] - 1;
  for (u32 byte = 256; byte-- > 0;) {
    const auto place_from = [&](u32 i, u32 limit) {
      if (kFetchAhead) __builtin_prefetch(text + (rows[i - std::min(i, kAhead)] >> 8U));
      const u32 row = rows[i];
      const u32 before = row & 0xFFU;
      const u32 target = next[before];
      rows[target] = row_before(text, row);
      next[before] = target - (before < limit ? 1 : 0);
    };
    for (u32 i = starts[byte + 1]; i > l_ends[byte];) place_from(--i, byte + 1);
    next[byte] = spare;
    for (u32 i = l_ends[byte]; i > starts[byte];) place_from(--i, byte);
  }
}

}  // namespace

void induce_rows(Ring ring, std::span<const u32> sorted_lms, u32* rows) {
  (ring.size >= kFetchAheadFrom ? induce<true> : induce<false>)(ring, sorted_lms, rows);
}

}  // namespace kbzip

#include <cassert>

#include "base/simd.hpp"
#include "sort/last_column.hpp"

namespace kbzip {
KBZIP_KERNEL_BEGIN

constexpr unsigned kByteBits = LastColumn::kByteBits;
constexpr size_t kAtOnce = 8;

/// Writes the eight rows from `first` on, of which the last is in `run`. Returns the run of the row before them.
inline const u32* spread_runs(const u32* run, const u8* starts, u32 first, u32* rows) {
#if KBZIP_TIER == KBZIP_SCALAR
  for (u32 row = first + kAtOnce; row-- > first;) {
    rows[row] = *run + (row << kByteBits);
    run -= starts[row];
  }
  return run;
#else
  // Multiplying sums the flags up to each row, which counts its run from that of the first row.
  const u64 flags = load<u64>(starts + first);
  const u64 sums = (flags & ~u64{0xFF}) * 0x0101010101010101;
  run -= sums >> 56U;
  const __m256i places = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(static_cast<i64>(sums)));
  const __m256i steps = _mm256_slli_epi32(_mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), kByteBits);
  const __m256i numbers = _mm256_add_epi32(_mm256_set1_epi32(static_cast<int>(first << kByteBits)), steps);
  const __m256i runs = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(run)), places);
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(rows + first), _mm256_add_epi32(runs, numbers));
  return run - (flags & 1U);
#endif
}

void spread_all(const u32* last_run, const u8* starts, size_t size, u32* rows) {
  for (size_t step = divide_up(size, kAtOnce); step-- > 0;)
    last_run = spread_runs(last_run, starts, step * kAtOnce, rows);
}

KBZIP_KERNEL_END

template <>
std::span<u32> LastColumn::link<kTier>(const Writer& writer) {
  assert(writer.size() + kLead + kAtOnce <= words_.size());
  std::array<u32, 256> first_rows;
  u32 total = 0;
  for (unsigned byte = 0; byte < 256; ++byte) {
    first_rows[byte] = total;
    total += tallies_[byte] - byte;
  }
#pragma GCC unroll 4
  for (u32& run : std::span(words_.data(), writer.run + 1)) run += first_rows[run & 0xFFU];
  spread_all(writer.run, starts_.data(), writer.size(), &words_[kLead]);
  starts_.resize(writer.size());
  return {&words_[kLead], writer.size()};
}

}  // namespace kbzip

// How far the bytes of a probe are from those a few places on.
#include <cstdlib>

#include "base/simd.hpp"
#include "model/split/planes/stride.hpp"

namespace kbzip {

KBZIP_KERNEL_BEGIN

constexpr int kHalfTurn = 128;

/// The way from half a turn is what is left of it, and CPUs have a single instruction for that sum.
u32 sum_of_rests(const u8* a, const u8* b, size_t size) {
  size_t done = 0;
  u32 sum = 0;
#if KBZIP_TIER != KBZIP_SCALAR
  const __m256i half_turns = _mm256_set1_epi8(-kHalfTurn);
  __m256i sums = _mm256_setzero_si256();
#pragma GCC unroll 4
  for (; done + sizeof(__m256i) <= size; done += sizeof(__m256i)) {
    const __m256i steps = _mm256_sub_epi8(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(a + done)),
                                          _mm256_loadu_si256(reinterpret_cast<const __m256i*>(b + done)));
    sums = _mm256_add_epi64(sums, _mm256_sad_epu8(_mm256_add_epi8(steps, steps), half_turns));
  }
  sum = sums[0] + sums[1] + sums[2] + sums[3];
#endif
  for (; done < size; ++done) sum += std::abs(static_cast<u8>(2 * (a[done] - b[done])) - kHalfTurn);
  return sum;
}

KBZIP_KERNEL_END

template <>
u32 distance_kernel<kTier>(const u8* a, const u8* b, size_t size) {
  return kHalfTurn * size - sum_of_rests(a, b, size);
}

}  // namespace kbzip

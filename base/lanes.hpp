// A vector of 32-bit words as wide as the tier has, for loops that pick some of their words. For kernels only.
#pragma once

#include <array>

#include "base/simd.hpp"

#if KBZIP_TIER != KBZIP_SCALAR

namespace kbzip {
KBZIP_KERNEL_BEGIN

inline constexpr unsigned kLaneCount = KBZIP_TIER == KBZIP_AVX512 ? 16 : 8;
using Lanes = u32 __attribute__((vector_size(4 * kLaneCount)));

inline Lanes load_lanes(const u32* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

/// 0, 1, 2 and so on.
inline Lanes lane_numbers() {
  constexpr std::array<u32, 16> kNumbers{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load_lanes(kNumbers.data());
}

//   widen(from)                  loads 16-bit words.
//   lanes_below(a, b)            has bit i set where a[i] < b[i], as signed words.
//   put_chosen(out, lanes, set)  writes the lanes that have a bit in `set`, and returns the new end.
//                                It may write a whole vector.
#if KBZIP_TIER == KBZIP_AVX512

inline Lanes widen(const u16* from) {
  return Lanes(_mm512_maskz_cvtepu16_epi32(0xFFFF, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))));
}

inline u32 lanes_below(Lanes a, Lanes b) { return _mm512_cmplt_epi32_mask(__m512i(a), __m512i(b)); }

inline u32* put_chosen(u32* out, Lanes lanes, u32 set) {
  _mm512_storeu_si512(out, _mm512_maskz_compress_epi32(static_cast<u16>(set), __m512i(lanes)));
  return out + __builtin_popcount(set & 0xFFFFU);
}

#else

/// For each set of lanes, their numbers as bytes.
inline constexpr std::array<u64, 256> kChosenFirst = [] {
  std::array<u64, 256> orders{};
  for (unsigned set = 0; set < 256; ++set) {
    for (unsigned lane = 8; lane-- > 0;) {
      if ((set >> lane & 1U) != 0) orders[set] = orders[set] << 8U | lane;
    }
  }
  return orders;
}();

inline Lanes widen(const u16* from) {
  return Lanes(_mm256_cvtepu16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from))));
}

inline u32 lanes_below(Lanes a, Lanes b) {
  return _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(__m256i(b), __m256i(a))));
}

inline u32* put_chosen(u32* out, Lanes lanes, u32 set) {
  const __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(static_cast<i64>(kChosenFirst[set & 0xFFU])));
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(out), _mm256_permutevar8x32_epi32(__m256i(lanes), order));
  return out + __builtin_popcount(set & 0xFFU);
}

#endif

KBZIP_KERNEL_END
}  // namespace kbzip

#endif

// For *_kernel.cpp files only, which the build compiles once for each KBZIP_TIER.
//
// Code between KBZIP_KERNEL_BEGIN and KBZIP_KERNEL_END may use the tier's instructions. It sits in a namespace
// of its own, and a pragma picks the instructions instead of a compiler flag: otherwise the linker could keep an
// AVX copy of some shared inline function and hand it to a CPU without AVX.
#pragma once

#include <array>

#include "base/bytes.hpp"
#include "base/cpu.hpp"

#define KBZIP_SCALAR 0
#define KBZIP_AVX2 1
#define KBZIP_AVX512 2

#define KBZIP_PRAGMA(text) _Pragma(#text)
#if KBZIP_TIER == KBZIP_SCALAR
#define KBZIP_TARGET_BEGIN
#define KBZIP_TARGET_END
#else
#include <immintrin.h>
#ifdef __clang__
#define KBZIP_TARGET(list) KBZIP_PRAGMA(clang attribute push(__attribute__((target(list))), apply_to = function))
#define KBZIP_TARGET_END KBZIP_PRAGMA(clang attribute pop)
#else
#define KBZIP_TARGET(list) KBZIP_PRAGMA(GCC push_options) KBZIP_PRAGMA(GCC target list)
#define KBZIP_TARGET_END KBZIP_PRAGMA(GCC pop_options)
#endif
#if KBZIP_TIER == KBZIP_AVX2
#define KBZIP_TARGET_BEGIN KBZIP_TARGET("avx2,bmi,bmi2,lzcnt,pclmul,popcnt")
#else
#define KBZIP_TARGET_BEGIN                                                                           \
  KBZIP_TARGET(                                                                                      \
      "avx2,bmi,bmi2,lzcnt,pclmul,popcnt,avx512f,avx512bw,avx512vl,avx512dq,avx512vbmi,avx512vbmi2," \
      "vpclmulqdq")
#endif
#endif

// The pragma comes last, since GCC 14 and later drop what follows it in a macro.
#define KBZIP_KERNEL_BEGIN \
  namespace {              \
  KBZIP_TARGET_BEGIN
#define KBZIP_KERNEL_END \
  }                      \
  KBZIP_TARGET_END

namespace kbzip {

constexpr auto kTier = static_cast<Tier>(KBZIP_TIER);

KBZIP_KERNEL_BEGIN

// Comparisons of 64 bytes with 64 others: bit i of the result is about a[i] and b[i].
#if KBZIP_TIER == KBZIP_AVX512

inline u64 equal_mask(const u8* a, const u8* b) {
  return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(a), _mm512_loadu_si512(b));
}
inline u64 less_mask(const u8* a, const u8* b) {
  return _mm512_cmplt_epu8_mask(_mm512_loadu_si512(a), _mm512_loadu_si512(b));
}

#elif KBZIP_TIER == KBZIP_AVX2

inline __m256i load_256(const void* from) { return _mm256_loadu_si256(static_cast<const __m256i*>(from)); }
inline u64 equal_half(__m256i a, __m256i b) { return static_cast<u32>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b))); }
inline u64 equal_mask(const u8* a, const u8* b) {
  return equal_half(load_256(a), load_256(b)) | equal_half(load_256(a + 32), load_256(b + 32)) << 32U;
}
inline u64 less_mask(const u8* a, const u8* b) {
  const __m256i low = load_256(a);
  const __m256i high = load_256(a + 32);
  return ~(equal_half(low, _mm256_max_epu8(low, load_256(b))) |
           equal_half(high, _mm256_max_epu8(high, load_256(b + 32))) << 32U);
}

#else

/// Packs 64 flags, each 0 or 1, into bits.
inline u64 pack_flags(const std::array<u8, 64>& flags) {
  u64 mask = 0;
  for (unsigned i = 0; i < 64; i += 8) mask |= (load<u64>(&flags[i]) * 0x0102040810204080 >> 56U) << i;
  return mask;
}
inline u64 equal_mask(const u8* a, const u8* b) {
  std::array<u8, 64> flags;
  for (unsigned i = 0; i < 64; ++i) flags[i] = a[i] == b[i];
  return pack_flags(flags);
}
inline u64 less_mask(const u8* a, const u8* b) {
  std::array<u8, 64> flags;
  for (unsigned i = 0; i < 64; ++i) flags[i] = a[i] < b[i];
  return pack_flags(flags);
}

#endif

/// Writes `base + i` for each set bit i and returns the new end. May write 64 values whatever the mask.
inline u32* put_bit_positions(u32* out, u64 mask, u32 base) {
#if KBZIP_TIER == KBZIP_AVX512
  __m512i positions = _mm512_add_epi32(_mm512_set1_epi32(static_cast<int>(base)),
                                       _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
  for (unsigned part = 0; part < 4; ++part, mask >>= 16U) {
    _mm512_storeu_si512(out, _mm512_maskz_compress_epi32(static_cast<u16>(mask), positions));
    out += __builtin_popcount(static_cast<u16>(mask));
    positions = _mm512_add_epi32(positions, _mm512_set1_epi32(16));
  }
  return out;
#else
  u32* const end = out + std::popcount(mask);
  while (out < end) {
    for (unsigned i = 0; i < 8; ++i, mask &= mask - 1) *out++ = base + __builtin_ctzll(mask | u64{1} << 63U);
  }
  return end;
#endif
}

KBZIP_KERNEL_END

}  // namespace kbzip

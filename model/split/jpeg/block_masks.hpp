// Masks with a bit for each coefficient of a block. For kernels only.
#pragma once

#include <bit>

#include "base/simd.hpp"
#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {
KBZIP_KERNEL_BEGIN

/// As `mask_from`, in the tier's vectors.
inline u64 quick_mask_from(const Block& block, std::int16_t least) {
#if KBZIP_TIER == KBZIP_AVX512
  u64 mask = 0;
  for (size_t k = 0; k < kCoefficients; k += 32) {
    const __m512i magnitudes = _mm512_abs_epi16(_mm512_loadu_si512(&block[k]));
    mask |= u64{_mm512_cmpge_epu16_mask(magnitudes, _mm512_set1_epi16(least))} << k;
  }
  return mask;
#elif KBZIP_TIER == KBZIP_AVX2
  constexpr int kQuartersInOrder = 0xD8;
  const __m256i limit = _mm256_set1_epi16(least);
  u64 mask = 0;
  for (size_t k = 0; k < kCoefficients; k += 32) {
    const __m256i low = _mm256_cmpeq_epi16(_mm256_min_epu16(_mm256_abs_epi16(load_256(&block[k])), limit), limit);
    const __m256i high = _mm256_cmpeq_epi16(_mm256_min_epu16(_mm256_abs_epi16(load_256(&block[k + 16])), limit), limit);
    const __m256i flags = _mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), kQuartersInOrder);
    mask |= u64{static_cast<u32>(_mm256_movemask_epi8(flags))} << k;
  }
  return mask;
#else
  return mask_from(block, least);
#endif
}

// PDEP and PEXT take hundreds of cycles on the first two Zen generations, which have AVX2. So only the highest tier
// uses them, and the others go by tables, four bits at a time.
#if KBZIP_TIER == KBZIP_AVX512

inline u64 deposit(u64 bits, u64 mask) { return _pdep_u64(bits, mask); }
inline u64 extract(u64 bits, u64 mask) { return _pext_u64(bits, mask); }
inline u64 without_lowest(u64 mask, unsigned count) { return mask ^ deposit((u64{1} << count) - 1, mask); }

#else

/// For one nibble of a mask.
struct NibbleMoves {
  std::array<u8, 16> deposited{};
  std::array<u8, 16> extracted{};
  u8 count = 0;
};

inline constexpr auto kNibbleMoves = [] {
  std::array<NibbleMoves, 16> all{};
  for (unsigned mask = 0; mask < all.size(); ++mask) {
    NibbleMoves& moves = all[mask];
    for (unsigned rest = mask; rest != 0; rest &= rest - 1, ++moves.count) {
      const int place = std::countr_zero(rest);
      for (unsigned bits = 0; bits < all.size(); ++bits) {
        moves.deposited[bits] |= (bits >> moves.count & 1U) << place;
        moves.extracted[bits] |= (bits >> place & 1U) << moves.count;
      }
    }
  }
  return all;
}();

/// The low bits of `bits`, at the places that `mask` has.
inline u64 deposit(u64 bits, u64 mask) {
  u64 placed = 0;
#pragma GCC unroll 16
  for (unsigned place = 0; place < 64; place += 4) {
    const NibbleMoves& moves = kNibbleMoves[(mask >> place) % 16];
    placed |= u64{moves.deposited[bits % 16]} << place;
    bits >>= moves.count;
  }
  return placed;
}

/// The inverse.
inline u64 extract(u64 bits, u64 mask) {
  u64 picked = 0;
#pragma GCC unroll 16
  for (int place = 60; place >= 0; place -= 4) {
    const NibbleMoves& moves = kNibbleMoves[(mask >> place) % 16];
    picked = picked << moves.count | moves.extracted[(bits >> place) % 16];
  }
  return picked;
}

/// Without the lowest `count` of its bits.
inline u64 without_lowest(u64 mask, unsigned count) {
  // Most runs of zeros are shorter than this, and then take no branch.
  constexpr unsigned kUsualRun = 4;
  for (; count >= kUsualRun; count -= kUsualRun) {
    for (unsigned i = 0; i < kUsualRun; ++i) mask &= mask - 1;
  }
  for (unsigned i = 1; i < kUsualRun; ++i) mask &= mask - (count >= i ? 1 : 0);
  return mask;
}

#endif

inline u64 reversed(u64 bits) {
  bits = (bits & 0x5555555555555555U) << 1U | (bits >> 1U & 0x5555555555555555U);
  bits = (bits & 0x3333333333333333U) << 2U | (bits >> 2U & 0x3333333333333333U);
  bits = (bits & 0x0F0F0F0F0F0F0F0FU) << 4U | (bits >> 4U & 0x0F0F0F0F0F0F0F0FU);
  return __builtin_bswap64(bits);
}

/// Bit k is set where the magnitude of coefficient k has this bit.
inline u64 mask_with_bit(const Block& block, unsigned bit) {
  Block kept;
  for (size_t k = 0; k < kCoefficients; ++k) kept[k] = std::abs(block[k]) & 1 << bit;
  return quick_mask_from(kept, 1);
}

KBZIP_KERNEL_END
}  // namespace kbzip::jpeg

// Groups of rotations that still tie: finding a group's end, and recording the groups of sorted words.
// For kernels only.
#pragma once

#include <algorithm>
#include <array>

#include "base/lanes.hpp"

namespace kbzip {
KBZIP_KERNEL_BEGIN

/// A word to sort is a key over a position of this many bits.
inline constexpr unsigned kPositionBits = 24;
inline constexpr u64 kPositionMask = (u64{1} << kPositionBits) - 1;
/// In `sorted`: the next entry is of the same group. In `ranks`: not alone.
inline constexpr u32 kTied = 1U << 31U;

/// The size of the group at `members`. May read a vector beyond it.
inline u32 size_of_group(const u32* members) {
  u32 size = 0;
#if KBZIP_TIER == KBZIP_SCALAR
  while ((members[size] & kTied) != 0) ++size;
  return size + 1;
#else
  for (;; size += kLaneCount) {
    const unsigned tied = std::countr_one(lanes_below(load_lanes(members + size), Lanes{}));
    if (tied < kLaneCount) return size + tied + 1;
  }
#endif
}

#if KBZIP_TIER == KBZIP_AVX512

/// For each set of lanes that tie with the lane before: the lane where each one's group starts, as bytes.
inline constexpr std::array<u64, 256> kGroupStarts = [] {
  std::array<u64, 256> starts{};
  for (unsigned set = 0; set < 256; ++set) {
    u64 start = 0;
    for (unsigned lane = 0; lane < 8; ++lane) {
      if ((set >> lane & 1U) == 0) start = lane;
      starts[set] |= start << (8 * lane);
    }
  }
  return starts;
}();

#endif

/// Writes the positions of `words` to `sorted` from `start` on, and their ranks. `sorted` may take the words' place.
inline void record_groups(const u64* words, u32 count, u32 start, u32* sorted, u32* ranks) {
#if KBZIP_TIER == KBZIP_AVX512
  const __m256i flag = _mm256_set1_epi32(static_cast<int>(kTied));
  const __m512i position_mask = _mm512_set1_epi64(kPositionMask);
  __m256i indices =
      _mm256_add_epi32(_mm256_set1_epi32(static_cast<int>(start)), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
  __m256i last_rank = indices;
  unsigned last_ties = 0;
  for (u32 i = 0; i < count; i += 8) {
    const unsigned present = _bzhi_u32(0x1FF, std::min(count - i, 9U));
    const __m512i some = _mm512_maskz_loadu_epi64(present, words + i);
    const __m512i next = _mm512_maskz_loadu_epi64(present >> 1U, words + i + 1);
    const unsigned ties_next = _mm512_mask_cmple_epu64_mask(present >> 1U, some ^ next, position_mask);
    const unsigned ties_before = (ties_next << 1U | last_ties) & 0xFFU;
    const __m256i positions = _mm512_maskz_cvtepi64_epi32(0xFF, some & position_mask);
    _mm256_mask_storeu_epi32(sorted + start + i, present, _mm256_mask_or_epi32(positions, ties_next, positions, flag));

    const __m256i starts = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(static_cast<i64>(kGroupStarts[ties_before])));
    const __m256i some_ranks = _mm256_permutexvar_epi32(starts, _mm256_mask_mov_epi32(indices, last_ties, last_rank));
    _mm256_mask_i32scatter_epi32(ranks, present, _mm256_srli_epi32(positions, 1),
                                 _mm256_mask_or_epi32(some_ranks, ties_next | ties_before, some_ranks, flag), 4);
    last_rank = _mm256_permutexvar_epi32(_mm256_set1_epi32(7), some_ranks);
    last_ties = ties_next >> 7U;
    indices = _mm256_add_epi32(indices, _mm256_set1_epi32(8));
  }
#else
  // Words are read as bytes, since they may alias `sorted`.
  constexpr u32 kFetchAhead = 24;
  u64 word = load<u64>(words);
  u32 rank = start;  // With kTied from a group's second member on.
  for (u32 i = 1; i < count; ++i) {
    if (i + kFetchAhead < count) __builtin_prefetch(ranks + (load<u64>(words + i + kFetchAhead) & kPositionMask) / 2);
    const u64 next = load<u64>(words + i);
    const auto position = static_cast<u32>(word & kPositionMask);
    const u32 if_tied = 0U - static_cast<u32>((word ^ next) <= kPositionMask);
    rank |= if_tied & kTied;
    sorted[start + i - 1] = position | (if_tied & kTied);
    ranks[position / 2] = rank;
    rank = ((rank ^ (start + i)) & if_tied) ^ (start + i);
    word = next;
  }
  sorted[start + count - 1] = static_cast<u32>(word & kPositionMask);
  ranks[(word & kPositionMask) / 2] = rank;
#endif
}

KBZIP_KERNEL_END
}  // namespace kbzip

// Folds each rank and the run digits after it into one word: the rank, and above it the run's length. For kernels only.
//
// bzip2 writes the bits of that length from the lowest, without the highest. So the next rank stands just where the
// highest bit belongs.
#pragma once

#include <span>

#include "base/lanes.hpp"
#include "model/codec/bzip2/decode_table.hpp"

namespace kbzip::bzip2 {
KBZIP_KERNEL_BEGIN

/// A run with this many digits is longer than any block, and further ones are not read.
inline constexpr unsigned kMostDigits = 21;
/// Meanings are folded in steps of this many, and so many more are read beyond them.
inline constexpr size_t kFoldStep = 32;

#if KBZIP_TIER == KBZIP_SCALAR

/// Returns the end of what it wrote to `out`.
inline u32* fold_runs(std::span<const Meaning> meanings, u32* out) {
  // From the back, so that each digit doubles what is known and there is no branch.
  const auto with = [](u32 length, Meaning meaning) {
    const u32 digit_mask = (meaning >> 15U) - 1U;
    return 1 + ((2 * length + meaning - 1) & digit_mask);
  };
  size_t count = 0;
  for (const Meaning meaning : meanings) count += meaning >> 15U;
  u32 length = 1;
  for (size_t i = kMostDigits; i-- > 0;) length = with(length, meanings.data()[meanings.size() + i]);
  const Meaning* at = meanings.data() + meanings.size();
  for (size_t left = count; left > 0;) {
    --at;
    length = std::min(length, 1U << kMostDigits);
    out[left - 1] = length << 8U | (*at & 0xFFU);
    left -= *at >> 15U;
    length = with(length, *at);
  }
  return out + count;
}

#else

/// A bit for each of some meanings.
struct MeaningBits {
  u64 ranks;
  u64 odd;
};

inline MeaningBits bits_of_step(const Meaning* from) {
  const auto* vectors = reinterpret_cast<const __m256i*>(from);
  const __m256i mixed = _mm256_packs_epi16(_mm256_loadu_si256(vectors), _mm256_loadu_si256(vectors + 1));
  const __m256i bytes = _mm256_permute4x64_epi64(mixed, 0xD8);
  return {static_cast<u32>(_mm256_movemask_epi8(bytes)),
          static_cast<u32>(_mm256_movemask_epi8(_mm256_slli_epi16(bytes, 7)))};
}

/// Returns the end of what it wrote to `out`, and may write a vector beyond that.
inline u32* fold_runs(std::span<const Meaning> meanings, u32* out) {
  MeaningBits bits = bits_of_step(meanings.data());
  for (size_t step = 0; step < meanings.size(); step += kFoldStep) {
    const MeaningBits next = bits_of_step(meanings.data() + step + kFoldStep);
    bits = {bits.ranks | next.ranks << kFoldStep, bits.odd | next.odd << kFoldStep};
#pragma GCC unroll 4
    for (size_t at = step; at < step + kFoldStep; at += kLaneCount) {
      // Each lane sees the bits that follow it.
      const Lanes ranks = (Lanes{} + static_cast<u32>(bits.ranks >> 1U)) >> lane_numbers() |
                          (Lanes{} + static_cast<u32>(bits.ranks >> 17U)) << (16 - lane_numbers()) | 1U << kMostDigits;
      const Lanes odd = (Lanes{} + static_cast<u32>(bits.odd >> 1U)) >> lane_numbers() |
                        (Lanes{} + static_cast<u32>(bits.odd >> 17U)) << (16 - lane_numbers());
      const Lanes up_to_next_rank = ranks ^ (ranks - 1);
      const Lanes lengths = (ranks | odd) & up_to_next_rank;
      out = put_chosen(out, lengths << 8U | (widen(&meanings[at]) & 0xFFU), static_cast<u32>(bits.ranks));
      bits = {bits.ranks >> kLaneCount, bits.odd >> kLaneCount};
    }
  }
  return out;
}

#endif

KBZIP_KERNEL_END
}  // namespace kbzip::bzip2

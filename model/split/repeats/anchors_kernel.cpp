#include <algorithm>
#include <array>
#include <span>
#include "base/simd.hpp"
#include "model/split/repeats/anchors.hpp"

namespace kbzip {

KBZIP_KERNEL_BEGIN

constexpr size_t kLanes = 64;
// A short period has an anchor at every turn or at none. So a step with none or too many gets one, at its start.
constexpr size_t kStep = 4 * kLanes;
constexpr size_t kMostInStep = kStep / 8;

// The hash takes three words, from the start, the middle and the end of the context. Unlike a rolling hash, it needs
// no result of the position before, so that many positions can be hashed at once.
constexpr std::array<size_t, 3> kWordsBack{kAnchorContext, 18, sizeof(u32)};
constexpr u32 kMultiplier = 0x9E3779B1;
// The highest values are the rare ones, since zeros are common and hash to 0.
template <unsigned kBits>
constexpr u32 kRare = (1U << kBits) - 1;

/// Bit i tells whether `at + i` is an anchor.
template <unsigned kBits>
u64 anchor_mask(const u8* at, size_t count) {
  u64 mask = 0;
  for (size_t i = 0; i < count; ++i) {
    u32 hash = 0;
    for (const size_t back : kWordsBack) hash = (hash + load<u32>(at + i - back)) * kMultiplier;
    mask |= u64{hash >> (32 - kBits) == kRare<kBits>} << i;
  }
  return mask;
}

#if KBZIP_TIER == KBZIP_SCALAR

template <unsigned kBits>
u64 full_anchor_mask(const u8* at) {
  return anchor_mask<kBits>(at, kLanes);
}

#else

/// A load has the words of every fourth position. Four such phases each fill one byte of every word of the result.
template <unsigned kBits>
u32 half_anchor_mask(const u8* at) {
  __m256i flags = _mm256_setzero_si256();
#pragma GCC unroll 4
  for (size_t phase = 0; phase < sizeof(u32); ++phase) {
    __m256i hashes = _mm256_setzero_si256();
#pragma GCC unroll 3
    for (const size_t back : kWordsBack) {
      const __m256i words = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at + phase - back));
      hashes = _mm256_mullo_epi32(_mm256_add_epi32(hashes, words), _mm256_set1_epi32(static_cast<int>(kMultiplier)));
    }
    const __m256i are_rare = _mm256_cmpeq_epi32(_mm256_srli_epi32(hashes, 32 - kBits), _mm256_set1_epi32(kRare<kBits>));
    flags = _mm256_or_si256(_mm256_srli_epi32(flags, 8), _mm256_slli_epi32(are_rare, 24));
  }
  return _mm256_movemask_epi8(flags);
}

template <unsigned kBits>
u64 full_anchor_mask(const u8* at) {
  return half_anchor_mask<kBits>(at) | u64{half_anchor_mask<kBits>(at + kLanes / 2)} << 32U;
}

#endif

void add_step(const u8* data, size_t start, size_t stop, Array<u32>& anchors) {
  std::array<u32, kStep + kLanes> found;
  u32* found_end = found.data();
  for (size_t at = start; at < stop; at += kLanes) {
    const u64 mask =
        at + kLanes <= stop ? full_anchor_mask<kAnchorBits>(data + at) : anchor_mask<kAnchorBits>(data + at, stop - at);
    found_end = put_bit_positions(found_end, mask, at);
  }
  const std::span<const u32> positions(found.data(), found_end);
  if (positions.empty() || positions.size() > kMostInStep) {
    anchors.push_back(start);
  } else {
    anchors.append(positions);
  }
}

/// Only the first of each 64 positions counts, so that no input has more.
void add_sparse(const u8* data, size_t begin, size_t end, Array<u32>& anchors) {
  for (size_t at = begin; at < end; at += kLanes) {
    const u64 mask = at + kLanes <= end ? full_anchor_mask<kSparseAnchorBits>(data + at)
                                        : anchor_mask<kSparseAnchorBits>(data + at, end - at);
    if (mask != 0) anchors.push_back(at + std::countr_zero(mask));
  }
}

KBZIP_KERNEL_END

template <>
void sparse_anchor_kernel<kTier>(View data, size_t begin, size_t end, Array<u32>& anchors) {
  add_sparse(data.data(), std::max(begin, kAnchorContext), end, anchors);
}

template <>
void anchor_kernel<kTier>(View data, size_t begin, size_t end, Array<u32>& anchors) {
  for (size_t start = std::max(begin, kAnchorContext); start < end; start += kStep)
    add_step(data.data(), start, std::min(end, start + kStep), anchors);
}

}  // namespace kbzip

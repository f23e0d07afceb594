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

// The hash takes four pairs of bytes from all over the context, which between them meet each byte of 8-byte records.
// Unlike a rolling hash, it needs no result of the position before, so that many positions can be hashed at once.
// Products of 32 bits took more than twice as long.
constexpr std::array<size_t, 4> kPairsBack{kAnchorContext, 22, 12, sizeof(u16)};
constexpr u32 kMultiplier = 0x9E37;
// The highest values are the rare ones, since zeros are common and hash to 0.
template <unsigned kBits>
constexpr int kRare = (1 << kBits) - 1;

/// Bit i tells whether `at + i` is an anchor.
template <unsigned kBits>
u64 anchor_mask(const u8* at, size_t count) {
  u64 mask = 0;
  for (size_t i = 0; i < count; ++i) {
    u16 hash = 0;
    for (const size_t back : kPairsBack) hash = (hash + load<u16>(at + i - back)) * kMultiplier;
    mask |= u64{hash >> (16 - kBits) == kRare<kBits>} << i;
  }
  return mask;
}

#if KBZIP_TIER == KBZIP_SCALAR

template <unsigned kBits>
u64 full_anchor_mask(const u8* at) {
  return anchor_mask<kBits>(at, kLanes);
}

#else

/// A load has the pairs of every second position. Two such phases each fill one byte of every pair of the result.
template <unsigned kBits>
u32 half_anchor_mask(const u8* at) {
  const __m256i multiplier = _mm256_set1_epi16(static_cast<std::int16_t>(kMultiplier));
  __m256i flags = _mm256_setzero_si256();
#pragma GCC unroll 2
  for (size_t phase = 0; phase < sizeof(u16); ++phase) {
    __m256i hashes = _mm256_setzero_si256();
#pragma GCC unroll 4
    for (const size_t back : kPairsBack) {
      const __m256i pairs = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at + phase - back));
      hashes = _mm256_mullo_epi16(_mm256_add_epi16(hashes, pairs), multiplier);
    }
    const __m256i are_rare = _mm256_cmpeq_epi16(_mm256_srli_epi16(hashes, 16 - kBits), _mm256_set1_epi16(kRare<kBits>));
    flags = _mm256_or_si256(_mm256_srli_epi16(flags, 8), _mm256_slli_epi16(are_rare, 8));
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

#include <algorithm>
#include <array>
#include <bit>
#include <vector>
#include "base/simd.hpp"
#include "model/split/signature_scan.hpp"

namespace kbzip {

KBZIP_KERNEL_BEGIN

// Both scans return where they stopped. They read kFilteredBytes from each position before `end`.
#if KBZIP_TIER == KBZIP_SCALAR

size_t scan(const u8* data, size_t at, size_t end, const SignatureFilter& filter, std::vector<u32>& found) {
  // Byte i of an entry has the buckets that accept the value as a signature's byte i.
  std::array<u32, 256> buckets{};
  for (size_t value = 0; value < buckets.size(); ++value) {
    for (size_t i = 0; i < kFilteredBytes; ++i) buckets[value] |= u32{filter[i].buckets_of(value)} << 8 * i;
  }
  for (; at < end; ++at) {
    u32 accepting = 0xFF;
    for (size_t i = 0; i < kFilteredBytes; ++i) accepting &= buckets[data[at + i]] >> 8 * i;
    if (accepting != 0) found.push_back(at);
  }
  return at;
}

#else

__m256i look_up(const std::array<u8, 16>& table, __m256i halves) {
  const __m128i entries = _mm_loadu_si128(reinterpret_cast<const __m128i*>(table.data()));
  return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), _mm256_and_si256(halves, _mm256_set1_epi8(15)));
}

size_t scan(const u8* data, size_t at, size_t end, const SignatureFilter& filter, std::vector<u32>& found) {
  for (; at + sizeof(__m256i) <= end; at += sizeof(__m256i)) {
    __m256i accepting = _mm256_set1_epi8(-1);
#pragma GCC unroll 4
    for (size_t i = 0; i < kFilteredBytes; ++i) {
      const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(data + at + i));
      accepting = _mm256_and_si256(accepting, look_up(filter[i].by_low_half, bytes));
      accepting = _mm256_and_si256(accepting, look_up(filter[i].by_high_half, _mm256_srli_epi16(bytes, 4)));
    }
    const u32 refused = _mm256_movemask_epi8(_mm256_cmpeq_epi8(accepting, _mm256_setzero_si256()));
    for (u32 passed = ~refused; passed != 0; passed &= passed - 1) found.push_back(at + std::countr_zero(passed));
  }
  return at;
}

#endif

KBZIP_KERNEL_END

template <>
void signature_kernel<kTier>(View data, size_t begin, size_t end, const SignatureFilter& filter,
                             std::vector<u32>& found) {
  const size_t safe_end = std::min(end, data.size() - std::min(data.size(), kFilteredBytes - 1));
  for (size_t at = scan(data.data(), begin, safe_end, filter, found); at < end; ++at) found.push_back(at);
}

}  // namespace kbzip

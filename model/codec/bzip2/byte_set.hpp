// Which byte values a block holds. For kernels only.
#pragma once

#include <array>

#include "base/simd.hpp"

namespace kbzip::bzip2 {
KBZIP_KERNEL_BEGIN

#if KBZIP_TIER == KBZIP_SCALAR

class ByteSet {
 public:
  void add(View bytes) {
#pragma GCC unroll 8
    for (const u8 byte : bytes) present_[byte] = true;
  }
  [[nodiscard]] bool has(u8 byte) const { return present_[byte]; }

 private:
  std::array<bool, 256> present_{};
};

#else

/// Nearly every vector holds nothing new, and three shuffles tell so.
class ByteSet {
 public:
  void add(View bytes) {
    for (; bytes.size() >= kWidth; bytes = bytes.subspan(kWidth)) {
      if (!has_all(bytes.data())) add_each(bytes.first(kWidth));
    }
    add_each(bytes);
  }
  [[nodiscard]] bool has(u8 byte) const { return (rows_[row_of(byte)] & bit_of(byte)) != 0; }

 private:
  static constexpr size_t kWidth = 32;

  // A byte's low half and its top bit pick a row, and its other three bits pick a bit of that.
  static size_t row_of(u8 byte) { return byte % 16 + byte / 128 * 16; }
  static u8 bit_of(u8 byte) { return 1U << (byte / 16 % 8); }

  void add_each(View bytes) {
    for (const u8 byte : bytes) rows_[row_of(byte)] |= bit_of(byte);
  }

  [[nodiscard]] bool has_all(const u8* bytes) const {
    constexpr int kLowHalfTwice = 0x44;
    constexpr int kHighHalfTwice = 0xEE;
    constexpr u64 kEachBit = 0x8040201008040201;
    const __m256i rows = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(rows_.data()));
    const __m256i some = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bytes));
    // A shuffle gives 0 for an index with its top bit set, so each byte finds its row in just one of these.
    const __m256i flipped = some ^ _mm256_set1_epi8(INT8_MIN);
    const __m256i low_rows = _mm256_shuffle_epi8(_mm256_permute4x64_epi64(rows, kLowHalfTwice), some);
    const __m256i high_rows = _mm256_shuffle_epi8(_mm256_permute4x64_epi64(rows, kHighHalfTwice), flipped);
    const __m256i bit_numbers = _mm256_srli_epi16(some, 4) & _mm256_set1_epi8(7);
    const __m256i bits = _mm256_shuffle_epi8(_mm256_set1_epi64x(static_cast<i64>(kEachBit)), bit_numbers);
    return _mm256_testc_si256(low_rows | high_rows, bits) != 0;
  }

  std::array<u8, kWidth> rows_{};
};

#endif

KBZIP_KERNEL_END
}  // namespace kbzip::bzip2

// A vector of 64-bit words, with the few operations that sorting needs. For kernels only.
#pragma once

#include <array>

#include "base/simd.hpp"

namespace kbzip {
KBZIP_KERNEL_BEGIN

#if KBZIP_TIER == KBZIP_AVX512

struct WordLanes {
  static constexpr size_t kCount = 8;
  static constexpr bool kStoresWhole = false;
  static constexpr bool kHighComesLast = false;  // In which lanes `separate` leaves the words for `high`.
  __m512i words;

  static __mmask8 first(size_t count) { return static_cast<__mmask8>(_bzhi_u32(0xFF, count)); }
  /// Loads `count` words, below 256, and fills any other lanes with the largest word.
  static WordLanes load(const u64* from, size_t count) {
    return {_mm512_mask_loadu_epi64(_mm512_set1_epi64(-1), first(count), from)};
  }
  void store(u64* to, size_t count) const { _mm512_mask_storeu_epi64(to, first(count), words); }
  /// Lane i takes the word of lane i ^ kFlip.
  template <int kFlip>
  [[nodiscard]] WordLanes flipped() const {
    if constexpr (kFlip == 1) return {_mm512_maskz_shuffle_epi32(0xFFFF, words, _MM_PERM_BADC)};
    const __m512i order =
        _mm512_setr_epi64(kFlip, 1 ^ kFlip, 2 ^ kFlip, 3 ^ kFlip, 4 ^ kFlip, 5 ^ kFlip, 6 ^ kFlip, 7 ^ kFlip);
    return {_mm512_maskz_permutexvar_epi64(0xFF, order, words)};
  }
  /// Orders each lane i against lane i ^ kFlip.
  template <int kFlip>
  void order_within() {
    constexpr __mmask8 kUpper = kFlip >= 4 ? 0xF0 : (kFlip >= 2 ? 0xCC : 0xAA);
    const __m512i other = flipped<kFlip>().words;
    words = _mm512_mask_max_epu64(_mm512_maskz_min_epu64(0xFF, words, other), kUpper, words, other);
  }
  static void order(WordLanes& low, WordLanes& high) {
    const __m512i least = _mm512_maskz_min_epu64(0xFF, low.words, high.words);
    high.words = _mm512_maskz_max_epu64(0xFF, low.words, high.words);
    low.words = least;
  }
  /// Sends one vector's words below `pivot` to `low` and the others to `high`. Writes whole vectors.
  static size_t separate(const u64* from, u64 pivot, u64* low, u64* high) {
    const __m512i all = _mm512_loadu_si512(from);
    const __mmask8 below = _mm512_cmplt_epu64_mask(all, _mm512_set1_epi64(static_cast<i64>(pivot)));
    _mm512_storeu_si512(low, _mm512_maskz_compress_epi64(below, all));
    _mm512_storeu_si512(high, _mm512_maskz_compress_epi64(_knot_mask8(below), all));
    return __builtin_popcount(below);
  }
};

#elif KBZIP_TIER == KBZIP_AVX2

/// For each set of lanes, the order of 32-bit halves that puts those lanes first and the others last.
inline constexpr std::array<std::array<int, 8>, 16> kLanesFirst = [] {
  std::array<std::array<int, 8>, 16> orders{};
  for (unsigned chosen = 0; chosen < 16; ++chosen) {
    size_t next = 0;
    for (int half = 0; half < 8; ++half) {
      if ((chosen >> (half / 2) & 1U) != 0) orders[chosen][next++] = half;
    }
    for (int half = 0; half < 8; ++half) {
      if ((chosen >> (half / 2) & 1U) == 0) orders[chosen][next++] = half;
    }
  }
  return orders;
}();

struct WordLanes {
  static constexpr size_t kCount = 4;
  static constexpr bool kStoresWhole = true;    // Masked stores are slow on AMD's CPUs.
  static constexpr bool kHighComesLast = true;  // So one shuffle serves both sides.
  __m256i words;                                // With the top bit flipped, because AVX2 compares only signed words.

  static __m256i flip_sign(__m256i all) { return _mm256_xor_si256(all, _mm256_set1_epi64x(INT64_MIN)); }
  static __m256i blend(__m256i a, __m256i b, __m256i takes_b) {
    return _mm256_castpd_si256(
        _mm256_blendv_pd(_mm256_castsi256_pd(a), _mm256_castsi256_pd(b), _mm256_castsi256_pd(takes_b)));
  }
  static WordLanes load(const u64* from, size_t count) {
    const __m256i absent =
        _mm256_cmpgt_epi64(_mm256_setr_epi64x(1, 2, 3, 4), _mm256_set1_epi64x(static_cast<i64>(count)));
    return {flip_sign(_mm256_or_si256(load_256(from), absent))};
  }
  void store(u64* to, size_t /*count*/) const { _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), flip_sign(words)); }
  template <int kFlip>
  [[nodiscard]] WordLanes flipped() const {
    if constexpr (kFlip == 1) return {_mm256_shuffle_epi32(words, 0x4E)};
    return {_mm256_permute4x64_epi64(words, kFlip == 2 ? 0x4E : 0x1B)};
  }
  template <int kFlip>
  void order_within() {
    const __m256i upper = kFlip == 1 ? _mm256_setr_epi64x(0, -1, 0, -1) : _mm256_setr_epi64x(0, 0, -1, -1);
    const __m256i other = flipped<kFlip>().words;
    const __m256i exchange = _mm256_xor_si256(_mm256_cmpgt_epi64(words, other), upper);
    words = blend(words, other, exchange);
  }
  static void order(WordLanes& low, WordLanes& high) {
    const __m256i exchange = _mm256_cmpgt_epi64(low.words, high.words);
    const __m256i least = blend(low.words, high.words, exchange);
    high.words = blend(high.words, low.words, exchange);
    low.words = least;
  }
  /// Turns the rows of a square into its columns.
  static std::array<WordLanes, kCount> transposed(const WordLanes* rows) {
    const __m256i even_above = _mm256_unpacklo_epi64(rows[0].words, rows[1].words);
    const __m256i odd_above = _mm256_unpackhi_epi64(rows[0].words, rows[1].words);
    const __m256i even_below = _mm256_unpacklo_epi64(rows[2].words, rows[3].words);
    const __m256i odd_below = _mm256_unpackhi_epi64(rows[2].words, rows[3].words);
    return {{{_mm256_permute2x128_si256(even_above, even_below, 0x20)},
             {_mm256_permute2x128_si256(odd_above, odd_below, 0x20)},
             {_mm256_permute2x128_si256(even_above, even_below, 0x31)},
             {_mm256_permute2x128_si256(odd_above, odd_below, 0x31)}}};
  }
  static size_t separate(const u64* from, u64 pivot, u64* low, u64* high) {
    const __m256i all = load_256(from);
    const __m256i less = _mm256_cmpgt_epi64(flip_sign(_mm256_set1_epi64x(static_cast<i64>(pivot))), flip_sign(all));
    const auto below = static_cast<unsigned>(_mm256_movemask_pd(_mm256_castsi256_pd(less)));
    const __m256i parted = _mm256_permutevar8x32_epi32(all, load_256(&kLanesFirst[below]));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(low), parted);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(high), parted);
    return __builtin_popcount(below);
  }
};

#else

struct WordLanes {
  static constexpr size_t kCount = 1;
  static constexpr bool kStoresWhole = false;
  static constexpr bool kHighComesLast = false;
  u64 words;

  static WordLanes load(const u64* from, size_t count) { return {count != 0 ? *from : UINT64_MAX}; }
  void store(u64* to, size_t count) const {
    if (count != 0) *to = words;
  }
  template <int kFlip>
  [[nodiscard]] WordLanes flipped() const {
    return *this;
  }
  template <int kFlip>
  void order_within() {}
  static void order(WordLanes& low, WordLanes& high) {
    const u64 change = (low.words ^ high.words) & (0 - static_cast<u64>(low.words > high.words));
    low.words ^= change;
    high.words ^= change;
  }
  static size_t separate(const u64* from, u64 pivot, u64* low, u64* high) {
    const u64 word = *from;
    *low = *high = word;
    return word < pivot ? 1 : 0;
  }
};

#endif

KBZIP_KERNEL_END
}  // namespace kbzip

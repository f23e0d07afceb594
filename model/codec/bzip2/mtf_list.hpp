// The move-to-front list, with its head in registers. For kernels only.
//
//   take<kDeep>(rank)    moves the byte at `rank` to the front and returns it.
//   find<kDeep>(byte)    moves `byte` to the front and returns its rank.
//
// kDeep says that large ranks are common, so that a branch on them would be a poor bet.
#pragma once

#include <algorithm>

#include "base/simd.hpp"

namespace kbzip::bzip2 {
KBZIP_KERNEL_BEGIN

#if KBZIP_TIER != KBZIP_SCALAR
/// For each rank, the shuffle that moves it to the front.
template <size_t kWidth>
alignas(64) constexpr std::array<std::array<u8, kWidth>, kWidth> kToFront = [] {
  std::array<std::array<u8, kWidth>, kWidth> shuffles{};
  for (size_t rank = 0; rank < kWidth; ++rank) {
    for (size_t i = 0; i < kWidth; ++i) shuffles[rank][i] = static_cast<u8>(i == 0 ? rank : i - (i <= rank ? 1 : 0));
  }
  return shuffles;
}();
#endif

#if KBZIP_TIER == KBZIP_AVX512

class MtfList {
 public:
  static constexpr unsigned kHeadSize = 64;

  explicit MtfList(std::array<u8, 256>& order)
      : a_(_mm512_loadu_si512(order.data())),
        b_(_mm512_loadu_si512(&order[64])),
        c_(_mm512_loadu_si512(&order[128])),
        d_(_mm512_loadu_si512(&order[192])) {}

  template <bool kDeep>
  u8 take(unsigned rank) {
    if (!kDeep && rank < kHeadSize) [[likely]] {
      a_ = _mm512_maskz_permutexvar_epi8(~u64{0}, _mm512_load_si512(&kToFront<64>[rank]), a_);
    } else {
      // The head takes its new front straight from the first half, since the next move waits for it.
      const __m512i index = _mm512_set1_epi8(static_cast<char>(rank));
      const __m512i moves = _mm512_load_si512(&kToFront<64>[std::min(rank, kHeadSize - 1)]);
      const __m512i near = _mm512_permutex2var_epi8(a_, _mm512_mask_mov_epi8(moves, 1, index), b_);
      const __m512i far = _mm512_permutex2var_epi8(c_, index, d_);
      push_tail(up_to(index, 64), up_to(index, 128), up_to(index, 192));
      a_ = _mm512_mask_mov_epi8(near, rank / 128, far);
    }
    return static_cast<u8>(_mm512_cvtsi512_si32(a_));
  }

  template <bool kDeep>
  unsigned find(u8 byte) {
    const __m512i wanted = _mm512_set1_epi8(static_cast<char>(byte));
    const __mmask64 in_a = _mm512_cmpeq_epi8_mask(a_, wanted);
    // The next search waits for the head, so its mask never leaves the mask registers.
    const __mmask64 move_a = _kxor_mask64(in_a, _kadd_mask64(in_a, ~u64{0}));
    if (!kDeep && in_a != 0) [[likely]] {
      push(a_, move_a, wanted);
      return _tzcnt_u64(in_a);
    }
    // One less than the 256-bit mask of matches marks the bytes before the match.
    const u64 in_b = _mm512_cmpeq_epi8_mask(b_, wanted);
    const u64 in_c = _mm512_cmpeq_epi8_mask(c_, wanted);
    const u64 in_d = _mm512_cmpeq_epi8_mask(d_, wanted);
    const u64 past_a = 0 - static_cast<u64>(in_a == 0);
    const u64 past_b = 0 - static_cast<u64>((in_a | in_b) == 0);
    const u64 past_c = 0 - static_cast<u64>(in_d != 0);
    push_tail(_blsmsk_u64(in_b) & past_a, _blsmsk_u64(in_c) & past_b, _blsmsk_u64(in_d) & past_c);
    push(a_, move_a, wanted);
    return (64 & past_a) + (64 & past_b) + (64 & past_c) + _tzcnt_u64(in_a | in_b | in_c | in_d);
  }

 private:
  static __m512i lanes() { return _mm512_load_si512(kToFront<64>.data()); }
  /// Takes lane 63 of the second vector, then lanes 0 to 62 of the first.
  static __m512i shift() {
    return _mm512_and_si512(_mm512_sub_epi8(lanes(), _mm512_set1_epi8(1)), _mm512_set1_epi8(127));
  }
  static u64 up_to(__m512i rank, int base) {
    return _mm512_cmple_epu8_mask(_mm512_add_epi8(lanes(), _mm512_set1_epi8(static_cast<char>(base))), rank);
  }
  /// Moves the marked bytes of `part` up by one, and takes in the last byte of `carry`.
  static void push(__m512i& part, __mmask64 marked, __m512i carry) {
    __m512i moved = _mm512_permutex2var_epi8(part, shift(), carry);
    asm("" : "+v"(moved));  // Or the compiler makes the slow shuffle wait for the mask.
    part = _mm512_mask_blend_epi8(marked, part, moved);
  }
  void push_tail(u64 move_b, u64 move_c, u64 move_d) {
    push(d_, move_d, c_);
    push(c_, move_c, b_);
    push(b_, move_b, a_);
  }

  __m512i a_, b_, c_, d_;
};

#elif KBZIP_TIER == KBZIP_AVX2

class MtfList {
 public:
  static constexpr unsigned kHeadSize = 16;

  /// `order` goes on holding all but the head.
  explicit MtfList(std::array<u8, 256>& order) : order_(order.data()), head_(load_128(order_)) {}

  template <bool kDeep>
  u8 take(unsigned rank) {
    if (rank < kHeadSize) [[likely]] {
      head_ = _mm_shuffle_epi8(head_, load_128(kToFront<16>[rank].data()));
    } else {
      const __m128i front = _mm_set1_epi8(static_cast<char>(order_[rank]));
      __m128i carry = push_head(front);
      u8* at = order_ + kHeadSize;
      for (; at + 16 <= order_ + rank; at += 16) carry = push_whole(at, carry);
      push_part(at, rank % 16, carry);
    }
    return static_cast<u8>(_mm_cvtsi128_si32(head_));
  }

  template <bool kDeep>
  unsigned find(u8 byte) {
    const __m128i wanted = _mm_set1_epi8(static_cast<char>(byte));
    const __m128i match = _mm_cmpeq_epi8(head_, wanted);
    unsigned found = _mm_movemask_epi8(match);
    if (found != 0) [[likely]] {
      // The next search waits for the head, so the bytes to move are marked without leaving the vector registers.
      const __m128i up_to_match = match | _mm_add_epi64(match, _mm_set1_epi64x(-1));
      const __m128i none_before = _mm_cmpeq_epi64(_mm_slli_si128(match, 8), _mm_setzero_si128());
      head_ = _mm_blendv_epi8(head_, _mm_alignr_epi8(head_, wanted, 15), up_to_match & none_before);
      return _tzcnt_u32(found);
    }
    __m128i carry = push_head(wanted);
    u8* at = order_ + kHeadSize;
    for (; (found = _mm_movemask_epi8(_mm_cmpeq_epi8(load_128(at), wanted))) == 0; at += 16)
      carry = push_whole(at, carry);
    push_part(at, _tzcnt_u32(found), carry);
    return at - order_ + _tzcnt_u32(found);
  }

 private:
  static __m128i load_128(const u8* from) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(from)); }
  // Each push moves bytes up by one, takes in the last byte of `carry`, and returns what was there before.
  __m128i push_head(__m128i carry) {
    const __m128i old = head_;
    head_ = _mm_alignr_epi8(old, carry, 15);
    return old;
  }
  static __m128i push_whole(u8* at, __m128i carry) {
    const __m128i old = load_128(at);
    _mm_storeu_si128(reinterpret_cast<__m128i*>(at), _mm_alignr_epi8(old, carry, 15));
    return old;
  }
  static void push_part(u8* at, unsigned last, __m128i carry) {
    const __m128i old = load_128(at);
    const __m128i kept = _mm_cmpgt_epi8(load_128(kToFront<16>[0].data()), _mm_set1_epi8(static_cast<char>(last)));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(at), _mm_blendv_epi8(_mm_alignr_epi8(old, carry, 15), old, kept));
  }

  u8* order_;
  __m128i head_;
};

#else

class MtfList {
 public:
  static constexpr unsigned kHeadSize = 8;

  /// `order` goes on holding all but the head.
  explicit MtfList(std::array<u8, 256>& order) : order_(order.data()), head_(load<u64>(order_)) {}

  template <bool kDeep>
  u8 take(unsigned rank) {
    if (rank < kHeadSize) [[likely]] {
      const u64 kept = ~u64{0xFF} << (8 * rank);
      head_ = (head_ & kept) | (head_ << 8U & ~kept) | (head_ >> (8 * rank) & 0xFFU);
    } else {
      const u8 byte = order_[rank];
      std::memmove(order_ + kHeadSize + 1, order_ + kHeadSize, rank - kHeadSize);
      order_[kHeadSize] = static_cast<u8>(head_ >> 56U);
      head_ = head_ << 8U | byte;
    }
    return static_cast<u8>(head_);
  }

  template <bool kDeep>
  unsigned find(u8 byte) {
    constexpr u64 kOnes = 0x0101010101010101;
    const u64 difference = head_ ^ (byte * kOnes);
    const u64 zeros = (difference - kOnes) & ~difference & kOnes << 7U;
    const unsigned rank = zeros != 0 ? std::countr_zero(zeros) / 8 : find_byte({order_, 256}, kHeadSize, byte);
    take<kDeep>(rank);
    return rank;
  }

 private:
  u8* order_;
  u64 head_;
};

#endif

KBZIP_KERNEL_END
}  // namespace kbzip::bzip2

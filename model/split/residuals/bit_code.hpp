// Noisy numbers in as many bits as their neighbours needed: a Rice code. Block sorting finds nothing in noise, and
// its move-to-front stage wastes a third of a bit on each number, so these bits are mostly stored as they are.
#pragma once

#include <algorithm>
#include <bit>
#include "base/fail.hpp"
#include "base/low_bits.hpp"

namespace kbzip {

/// A mean of recent values, in sixteenths.
class RecentMean {
 public:
  void add(u64 value) { sixteenths_ += std::min(value, kLargest) - (sixteenths_ >> 4U); }
  [[nodiscard]] u64 sixteenths() const { return sixteenths_; }

 private:
  static constexpr u64 kLargest = u64{1} << 48U;
  u64 sixteenths_ = 0;
};

/// How many low bits go as they are, for a value that is expected to be about this many sixteenths.
inline unsigned plain_bits_for(u64 sixteenths) { return std::bit_width((sixteenths + 8) >> 5U); }

inline constexpr unsigned kLongestUnary = 16;

[[gnu::always_inline]] inline void put_rice(LowBitWriter& out, u64 value, unsigned plain_bits) {
  const u64 high = value >> plain_bits;
  if (high < kLongestUnary && plain_bits <= 32) [[likely]] {
    return out.put(((value - (high << plain_bits)) << 1U | 1U) << high, high + 1 + plain_bits);
  }
  if (high < kLongestUnary) {
    out.put(u64{1} << high, high + 1);
    return out.put(value - (high << plain_bits), plain_bits);
  }
  // An outlier states its width.
  const unsigned width = std::bit_width(value);
  out.put(u64{width - 1} << kLongestUnary, kLongestUnary + 6);
  out.put(value & UINT32_MAX, std::min(width, 32U));
  if (width > 32) out.put(value >> 32U, width - 32);
}

/// The caller checks for an overrun. `plain_bits` is at most 48.
[[gnu::always_inline]] inline u64 read_rice(LowBitReader& in, unsigned plain_bits) {
  u64 bits = in.peek();
  const unsigned high = std::countr_zero(bits | u64{1} << kLongestUnary);
  if (high < kLongestUnary) [[likely]] {
    in.skip(high + 1);
    bits = plain_bits <= 32 ? bits >> (high + 1) : in.peek();
    in.skip(plain_bits);
    return u64{high} << plain_bits | (bits & ((u64{1} << plain_bits) - 1));
  }
  in.skip(kLongestUnary);
  const unsigned width = in.take(6) + 1;
  const u64 low = in.take(std::min(width, 32U));
  return width > 32 ? low | u64{in.take(width - 32)} << 32U : low;
}

}  // namespace kbzip

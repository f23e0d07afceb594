#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// The probability of a 1 in 65,536, which follows the bits that are coded with it.
template <unsigned kSlowness>
class AdaptiveBit {
 public:
  template <class Coder>
  [[gnu::always_inline]] bool code(Coder& coder, bool bit) {
    bit = coder.code(bit, probability_);
    probability_ += bit ? (0xFFFF - probability_) >> kSlowness : -(probability_ >> kSlowness);
    return bit;
  }

 private:
  u16 probability_ = 0x8000;
};

/// Codes the lowest `count` bits of `value` from the top, each as likely to be 1 as 0.
template <class Coder>
u32 code_even_bits(Coder& coder, u32 value, unsigned count) {
  u32 coded = 0;
  while (count-- > 0) coded = 2 * coded + (coder.code((value >> count & 1U) != 0, 0x8000) ? 1 : 0);
  return coded;
}

}  // namespace kbzip

// A binary arithmetic coder without carries. Both ends offer `code(bit, probability)`, so one model serves both.
// `probability` is the probability of a 1, from 1 to 65,535 of 65,536.
#pragma once

#include "base/byte_io.hpp"

namespace kbzip {

class CoderInterval {
 protected:
  [[nodiscard]] u64 middle(u32 probability) const { return low_ + ((high_ - low_) >> 16U) * probability; }
  void narrow(bool bit, u64 middle) {
    high_ = bit ? middle : high_;
    low_ = bit ? low_ : middle + 1;
  }
  [[nodiscard]] bool word_is_settled() const { return (low_ ^ high_) >> 32U == 0; }
  u32 shift_word() {
    const auto word = static_cast<u32>(low_ >> 32U);
    low_ <<= 32U;
    high_ = high_ << 32U | UINT32_MAX;
    return word;
  }

 private:
  u64 low_ = 0;
  u64 high_ = UINT64_MAX;
};

class RangeEncoder : CoderInterval {
 public:
  static constexpr bool kEncodes = true;

  explicit RangeEncoder(Bytes& out) : out_(&out) {}

  [[gnu::always_inline]] bool code(bool bit, u32 probability) {
    narrow(bit, middle(probability));
    while (word_is_settled()) [[unlikely]] {
        put_fixed(*out_, shift_word());
      }
    return bit;
  }
  void finish() {
    put_fixed(*out_, shift_word());
    put_fixed(*out_, shift_word());
  }

 private:
  Bytes* out_;
};

class RangeDecoder : CoderInterval {
 public:
  static constexpr bool kEncodes = false;

  explicit RangeDecoder(View bytes) : in_(bytes) {
    read_word();
    read_word();
  }

  [[gnu::always_inline]] bool code(bool /*unknown*/, u32 probability) {
    const u64 split = middle(probability);
    const bool bit = value_ <= split;
    narrow(bit, split);
    while (word_is_settled()) [[unlikely]] {
        shift_word();
        read_word();
      }
    return bit;
  }
  void finish() const { in_.expect_end(); }

 private:
  void read_word() { value_ = value_ << 32U | in_.fixed<u32>(); }

  ByteReader in_;
  u64 value_ = 0;
};

}  // namespace kbzip

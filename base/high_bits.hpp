// Bit streams in bzip2's order: most significant bit first.
#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// Writes into memory that the caller has sized, with 8 bytes to spare.
class HighBitWriter {
 public:
  explicit HighBitWriter(u8* out) : begin_(out), next_(out) {}

  /// `count` is 1 to 56, and `value` has no bits above it.
  void put(u64 value, unsigned count) {
    pending_ = (pending_ << count) | value;
    used_ += count;
    store(next_, __builtin_bswap64(pending_ << (64 - used_)));
    next_ += used_ / 8;
    used_ %= 8;
  }
  [[nodiscard]] u64 bits() const { return static_cast<u64>(next_ - begin_) * 8 + used_; }

 private:
  u8* begin_;
  u8* next_;
  u64 pending_ = 0;
  unsigned used_ = 0;
};

/// Reads zeros past the end, so that a decoder can test `overrun()` once in a while instead of at every bit.
class HighBitReader {
 public:
  HighBitReader(View bytes, u64 position) : bytes_(bytes), position_(position) {}

  /// At least 57 of the next bits, at the top of the word.
  [[nodiscard]] u64 peek() const {
    const size_t index = position_ / 8;
    if (index + 8 <= bytes_.size()) [[likely]] {
      return load_big_endian(bytes_.data() + index) << (position_ % 8);
    }
    u64 word = 0;
    for (size_t i = index; i < index + 8; ++i) word = (word << 8U) | (i < bytes_.size() ? bytes_[i] : 0U);
    return word << (position_ % 8);
  }
  void skip(u64 count) { position_ += count; }
  void back_up(u64 count) { position_ -= count; }
  /// `count` is 1 to 57.
  u64 get(unsigned count) {
    const u64 value = peek() >> (64 - count);
    skip(count);
    return value;
  }
  [[nodiscard]] u64 position() const { return position_; }
  [[nodiscard]] bool overrun() const { return position_ > bytes_.size() * 8; }

 private:
  View bytes_;
  u64 position_;
};

/// Bits of any length. Those that pad the last byte are zero.
struct BitString {
  Bytes bytes;
  u64 bits = 0;

  /// Adds the first `count` bits of `from`.
  void append(View from, u64 count);
  /// Adds the low `count` bits of `value`, 1 to 64.
  void append_value(u64 value, unsigned count);
};

}  // namespace kbzip

#pragma once

#include <algorithm>
#include <bit>
#include <utility>
#include "base/bytes.hpp"

namespace kbzip::cm {

/// Foretells the next byte from what followed the latest bytes before.
class Match {
 public:
  static constexpr size_t kStates = 32 * 4;

  /// Looks for earlier places where the latest `shortest` bytes stood.
  Match(const u8* text, size_t shortest, unsigned table_bits)
      : text_(text), shortest_(shortest), table_bits_(table_bits), latest_(size_t{1} << table_bits, 0) {
    for (size_t i = 0; i < shortest; ++i) leaving_factor_ *= kFactor;
  }

  /// Takes in the byte before `size`.
  void update(size_t size) {
    const u8 byte = text_[size - 1];
    if (source_ != 0) {
      // A match outlives a few wrong bytes, as between records that differ in one field.
      const bool was_right = text_[source_] == byte;
      length_ = was_right ? length_ + 1 : 0;
      misses_ = misses_ << 1U | (was_right ? 0 : 1);
      source_ = std::popcount(misses_) > kMostMisses ? 0 : source_ + 1;
    }
    hash_ = hash_ * kFactor + byte - (size > shortest_ ? leaving_factor_ * text_[size - 1 - shortest_] : 0);
    const size_t candidate = std::exchange(latest_[hash_ * 0x9E3779B1U >> (32 - table_bits_)], size);
    if (candidate == 0 || candidate == source_ || length_ >= kLongEnough) return;
    size_t length = 0;
    while (length < std::min(candidate, kLongEnough) && text_[candidate - 1 - length] == text_[size - 1 - length])
      ++length;
    if (length < shortest_ || length <= length_) return;
    source_ = candidate;
    length_ = length;
    misses_ = 0;
  }

  /// 1 + the byte, or 0 without a match.
  [[nodiscard]] u32 expected() const { return source_ == 0 ? 0 : 1 + text_[source_]; }

  /// How far the match can be trusted.
  [[nodiscard]] u32 state() const {
    const size_t length = length_ < 16 ? length_ : std::min<size_t>(31, 11 + std::bit_width(length_));
    return 4 * length + std::min(3, std::popcount(misses_));
  }

 private:
  static constexpr u32 kFactor = 0x2F0B4C47;
  static constexpr int kMostMisses = 8;
  static constexpr size_t kLongEnough = 32;

  const u8* text_;
  size_t shortest_;
  unsigned table_bits_;
  Array<u32> latest_;
  u32 leaving_factor_ = 1;
  u32 hash_ = 0;
  size_t source_ = 0;
  size_t length_ = 0;
  u16 misses_ = 0;  // A bit for each of the latest 16 bytes.
};

}  // namespace kbzip::cm

#pragma once

#include <bit>
#include <cstring>
#include "base/bytes.hpp"

namespace kbzip {

/// Numbers the distinct strings among those that it is given, from 0, and keeps a copy of each.
class Interner {
 public:
  /// Bytes that can be read past the end of any string.
  static constexpr size_t kSlack = 32;

  Interner() : slots_(16, Slot{}) { starts_.push_back(0); }

  [[nodiscard]] u32 size() const { return starts_.size() - 1; }
  [[nodiscard]] size_t bytes() const { return text_.size(); }
  [[nodiscard]] View operator[](u32 number) const {
    return {text_.data() + starts_[number], text_.data() + starts_[number + 1]};
  }

  u32 intern(View text) {
    const u32 hash = hash_of(text);
    const size_t mask = slots_.size() - 1;
    size_t at = hash & mask;
    // Strings that were made to collide get new numbers instead of quadratic time.
    for (size_t tries = 0; slots_[at].number != 0; at = (at + 1) & mask) {
      if (slots_[at].hash == hash && equals(slots_[at].number - 1, text)) return slots_[at].number - 1;
      if (++tries == kMostTries) {
        is_exact_ = false;
        return append(text);
      }
    }
    slots_[at] = {hash, size() + 1};
    if (2 * size_t{size()} > mask) grow();
    return append(text);
  }

  /// Gives a new number without looking for an old one.
  u32 append(View text) {
    text_.reserve(text_.size() + text.size() + kSlack);
    text_.append(text);
    starts_.push_back(text_.size());
    return size() - 1;
  }

  [[nodiscard]] bool equals(u32 number, View text) const {
    const View known = (*this)[number];
    const size_t size = text.size();
    if (known.size() != size) return false;
    return size > sizeof(u64) ? std::memcmp(known.data(), text.data(), size) == 0
                              : short_word(known) == short_word(text);
  }

  /// False once `intern` may have given one string two numbers.
  [[nodiscard]] bool is_exact() const { return is_exact_; }

  /// Tells apart all strings of one length up to 8.
  static u64 short_word(View text) {
    const size_t size = text.size();
    if (size >= 4) return load<u32>(text.data()) | u64{load<u32>(&text[size - 4])} << 32U;
    return size == 0 ? 0 : text[0] | text[size / 2] << 8U | text[size - 1] << 16U;
  }

  static u32 hash_of(View text) {
    constexpr u64 kOdd = 0x9E3779B97F4A7C15;
    u64 hash = text.size();
    for (; text.size() > sizeof(u64); text = text.subspan(sizeof(u64)))
      hash = std::rotl((hash ^ load<u64>(text.data())) * kOdd, 29);
    hash = (hash ^ short_word(text) << 3U ^ short_word(text) >> 61U) * kOdd;
    return (hash ^ hash >> 29U) * kOdd >> 32U;
  }

 private:
  static constexpr size_t kMostTries = 512;

  struct Slot {
    u32 hash;
    u32 number;  // Plus 1, and 0 if the slot is free.
  };

  [[gnu::noinline]] void grow() {
    Array<Slot> larger(2 * slots_.size(), Slot{});
    for (const Slot& slot : slots_) {
      if (slot.number == 0) continue;
      size_t at = slot.hash & (larger.size() - 1);
      while (larger[at].number != 0) at = (at + 1) & (larger.size() - 1);
      larger[at] = slot;
    }
    slots_ = std::move(larger);
  }

  Array<Slot> slots_;
  Array<u32> starts_;
  Bytes text_;
  bool is_exact_ = true;
};

}  // namespace kbzip

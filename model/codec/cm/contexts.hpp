// The contexts in which the next byte is predicted. They follow what the block holds.
#pragma once

#include <array>
#include <vector>
#include "model/codec/cm/x86_parser.hpp"

namespace kbzip::cm {

inline constexpr size_t kContexts = 13;

/// As stored.
enum class Model : u8 { kText, kBinary, kX86, kLetters, kQualities, kSamples };

struct Content {
  Model model;
  u32 row = 0;  ///< The bytes in a record, a read or a row. 0 if that is not known.
};

inline u32 mix(u32 hash, u32 value) {
  hash = (hash + value + 1) * 0x2F0B4C47U;
  return hash ^ hash >> 15U;
}

class Contexts {
 public:
  Contexts(const u8* text, const Content& content);

  /// Takes in the byte before `size`. `expected` is 1 + what a match foretells to come next, or 0.
  void update(size_t size, u32 expected);

  std::array<u32, kContexts> hashes{};
  u32 counted = 0;   ///< A context whose bits are counted instead of remembered.
  u32 selector = 0;  ///< Below 256: chooses among sets of weights.

 private:
  [[nodiscard]] u32 back(size_t distance) const {
    return distance != 0 && distance <= size_ ? text_[size_ - distance] : 0;
  }
  /// Of the latest `count` bytes, up to 8.
  [[nodiscard]] u32 order(unsigned count) const;

  void follow_words(u8 byte);
  void follow_lines(u8 byte);
  void follow_records();
  void set_text(u32 expected);
  void set_binary(u32 expected);
  void set_x86(u32 expected);
  void set_letters(u32 expected);
  void set_qualities();
  void set_samples(u32 expected);

  const u8* text_;
  Content content_;
  size_t size_ = 0;
  u64 recent_ = 0;                 // The latest 8 bytes, the last lowest.
  std::array<u32, 3> words_{};     // This one and those before.
  std::array<size_t, 2> lines_{};  // Where this one and the one before start.
  u32 line_hash_ = 0;
  u32 punctuation_ = 0;               // The latest four bytes that are neither letters nor digits.
  std::array<u32, 256> after_one_{};  // For each byte, those that followed it, the last lowest.
  std::vector<u16> after_two_;
  std::vector<u32> seen_at_;  // For each pair of bytes.
  size_t period_ = 0;         // The likeliest length of a record,
  size_t rival_period_ = 0;   // the distance that may replace it,
  u32 votes_ = 0;             // and how often that has come lately.
  u64 bases_ = 0;             // The latest 32, at two bits each.
  X86Parser x86_;
};

}  // namespace kbzip::cm

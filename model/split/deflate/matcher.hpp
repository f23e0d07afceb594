// Predicts the token that zlib or GNU gzip would write next. docs/format/deflate.md specifies the prediction, and any
// change to its result is a change of format.
//
// Those encoders chain all positions whose first three bytes hash alike, and try a limited number of them. Most fail
// within a few bytes. So positions are chained by six, four and three bytes here, and each knows its number in the
// encoder's chain: the same match is found in far fewer steps, and the numbers tell where the encoder gave up.
#pragma once

#include <optional>
#include "model/split/deflate/format.hpp"

namespace kbzip::deflate {

enum class Strategy : u8 { kDefault, kFiltered, kRuns, kLiteralsOnly };

struct Settings {
  u8 level = 6;  ///< 1 to 9.
  Strategy strategy = Strategy::kDefault;
  u8 window_bits = 15;  ///< 9 to 15.
  u8 hash_bits = 15;    ///< 8 to 16.

  bool operator==(const Settings&) const = default;
};

class Matcher {
 public:
  /// Tokens start at `position` of `plain`.
  Matcher(View plain, size_t position, const Settings& settings);

  struct Prediction {
    Token token;
    u32 longest;  ///< Of the best match here, even if a literal is predicted. 1 if there is none.
  };

  Prediction predict();

  /// Goes past the token that really came.
  void pass(Token token);
  void pass_stored(size_t count) {
    position_ += count;
    ahead_.reset();
  }

  /// Numbers the earlier places that match for `length` bytes, from the nearest. Each gives 0 if there is no such one.
  u32 rank_of(Token match);
  u32 distance_of(u32 length, u32 rank);

  [[nodiscard]] size_t position() const { return position_; }
  [[nodiscard]] size_t left() const { return size_ - position_; }

 private:
  static constexpr size_t kTiers = 3;

  void insert_up_to(size_t end);
  Token search(size_t at, u32 to_beat);
  [[nodiscard]] Token search_runs() const;

  template <class Visit>
  void walk(size_t tier, size_t at, u32 tries, u32 farthest, Visit&& visit) const;

  Settings settings_;
  Bytes text_;  // With room to read words at its end.
  size_t size_;
  size_t position_;
  size_t inserted_ = 0;
  unsigned head_bits_;
  Array<u32> heads_;            // For each tier and hash, the latest position plus kNoLink, or 0.
  Array<u16> links_;            // For each tier and position, how far back the one before is, or kNoLink.
  Array<u16> counts_;           // For each of the encoder's hashes, how many positions it has had.
  Array<u16> ordinals_;         // For each position, that count when it was inserted.
  std::optional<Token> ahead_;  // What the look ahead found for the next position.
};

}  // namespace kbzip::deflate

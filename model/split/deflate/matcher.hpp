// Predicts the token that zlib or GNU gzip would write next. docs/format/deflate.md specifies the prediction, and any
// change to its result is a change of format.
//
// Those encoders chain all positions whose first three bytes hash alike, and try a limited number of them. Most fail
// within a few bytes. The same match is found here in far fewer steps:
//
// - Positions are also chained by six bytes and by four. A match that beats the one in hand must be on the chain of
//   each of its six-byte strings, so two of those chains are followed side by side, and only the one that is further
//   back gives a candidate. One string ends with the byte at which the match in hand failed, and is mostly rare.
// - Each position knows its number in the encoder's own chain, which tells whether the encoder got that far.
#pragma once

#include <optional>

#include "model/split/deflate/hash_chains.hpp"

namespace kbzip::deflate {

enum class Strategy : u8 { kDefault, kFiltered, kRuns, kLiteralsOnly };

/// Below this level, an encoder takes the first match that it finds, and leaves long ones out of its chains.
inline constexpr u8 kFirstLazyLevel = 4;

struct Settings {
  u8 level = 6;  ///< 1 to 9.
  Strategy strategy = Strategy::kDefault;
  u8 window_bits = 15;  ///< 9 to 15.
  u8 hash_bits = 15;    ///< 8 to 16.

  bool operator==(const Settings&) const = default;
};

class Matcher {
 public:
  /// Tokens start at `position` of `plain`. If it `walks_plainly`, it searches as the encoders do, which tests compare.
  Matcher(View plain, size_t position, const Settings& settings, bool walks_plainly = false);

  struct Prediction {
    Token token;
    u32 longest;  ///< Of the best match here, even if a literal is predicted. 1 if there is none.
  };
  Prediction predict();

  /// Goes past the token that really came.
  void pass(Token token) {
    if (token.is_match()) ahead_ = {};
    if (token.length > longest_inserted_) skip_inside(token);
    position_ += token.length;
  }
  void pass_stored(size_t count) {
    position_ += count;
    ahead_ = {};
  }

  /// Numbers the earlier places that match for `length` bytes, from the nearest. Each gives 0 if there is no such one.
  u32 rank_of(Token match);
  u32 distance_of(u32 length, u32 rank);

  /// How many links of its chains it has followed, which is what takes its time.
  [[nodiscard]] u64 steps() const { return steps_; }
  [[nodiscard]] size_t position() const { return position_; }
  [[nodiscard]] size_t left() const { return size_ - position_; }

 private:
  struct Match {
    u32 length = 0;
    u32 distance = 0;
  };
  struct Search;

  void insert_up_to(size_t end);
  template <bool kSixes, bool kFours>
  void insert_within_epoch(size_t end);
  void skip_inside(Token token);

  Match search(size_t at, u32 to_beat);
  Match walk_plainly(const Search& search, u32 to_beat, u32 enough);
  template <u32 kBytes>
  Match walk_in_pairs(const HashChains<u16>& chains, const Search& search, u32 to_beat, u32 enough);
  Match search_lazily(const Search& search, u32 to_beat);
  [[nodiscard]] Token search_runs() const;
  template <class Visit>
  void visit_ranked(u32 length, u32 farthest, Visit&& visit);

  Settings settings_;
  bool has_sixes_;
  bool has_fours_;
  u32 longest_inserted_;
  Bytes text_;  // With room to read words at its end.
  size_t size_;
  size_t position_;
  u64 steps_ = 0;
  size_t inserted_ = 0;
  size_t epoch_end_ = kEpoch;
  unsigned head_bits_;
  HashChains<u32> threes_;  // The encoder's own.
  HashChains<u16> fours_;
  HashChains<u16> sixes_;
  Match ahead_;  // What the look ahead found for the next position, if its length is not 0.
};

}  // namespace kbzip::deflate

#pragma once

#include <algorithm>
#include <array>
#include "base/adaptive_bit.hpp"
#include "base/fail.hpp"
#include "model/split/deflate/matcher.hpp"

namespace kbzip::deflate {

/// Codes where the real tokens differ from the matcher's. One function serves both directions.
class Corrections {
 public:
  /// Returns the real token, and moves the matcher past it. A decoder's `real` is ignored.
  template <class Coder>
  [[gnu::always_inline]] Token code(Coder& coder, Matcher& matcher, Token real) {
    const Matcher::Prediction predicted = matcher.predict();
    const u32 context = std::min(predicted.longest, kLengthContexts - 1);
    const size_t is_match = predicted.token.is_match() ? 1 : 0;
    if (Coder::kEncodes && misses_ == 0) {
      // Most pieces miss no token and need no corrections, so the coder catches up only at the first miss.
      if (real == predicted.token) {
        not_yet_coded_.push_back(is_match * kLengthContexts + context);
        matcher.pass(real);
        return real;
      }
      for (const u8 earlier : not_yet_coded_)
        is_wrong_[0][earlier / kLengthContexts][earlier % kLengthContexts].code(coder, false);
    }
    was_wrong_ = is_wrong_[was_wrong_ ? 1 : 0][is_match][context].code(coder, real != predicted.token);
    misses_ += was_wrong_ ? 1 : 0;
    Token token = predicted.token;
    if (was_wrong_) {
      const bool is_literal = is_match != 0 && is_literal_[context].code(coder, !real.is_match());
      token = is_literal ? Token() : code_match(coder, matcher, real, predicted.longest, context, is_match);
    }
    matcher.pass(token);
    return token;
  }

  [[nodiscard]] bool was_wrong() const { return was_wrong_; }
  [[nodiscard]] size_t misses() const { return misses_; }

 private:
  using Bit = AdaptiveBit<5>;
  static constexpr u32 kLengthContexts = 16;
  static constexpr u32 kLongestRankWidth = 13;

  template <class Coder>
  [[gnu::noinline]] Token code_match(Coder& coder, Matcher& matcher, Token real, u32 longest, u32 context,
                                     size_t is_match) {
    u32 length = longest;
    if (!is_longest_[is_match][context].code(coder, real.length == longest)) {
      u32 node = 1;
      for (unsigned bit = 8; bit-- > 0;)
        node =
            2 * node + (lengths_[context][node].code(coder, ((real.length - kShortestMatch) >> bit & 1U) != 0) ? 1 : 0);
      length = node - 256 + kShortestMatch;
    }
    require(length >= kShortestMatch && length <= matcher.left(), "a corrected match has an impossible length");

    // The rank's width in unary, and then its lower bits.
    const u32 real_rank = Coder::kEncodes ? matcher.rank_of(real) : 0;
    std::array<Bit, kLongestRankWidth>& widths = rank_widths_[length == longest ? 0 : length < longest ? 1 : 2];
    u32 width = 0;
    while (width < kLongestRankWidth && widths[width].code(coder, real_rank >> width != 0)) ++width;
    u32 distance = real.distance;
    if (width == 0) {
      distance = 1 + code_even_bits(coder, real.distance - 1U, 15);
    } else {
      const u32 rank = (1U << (width - 1)) + code_even_bits(coder, real_rank, width - 1);
      if (!Coder::kEncodes) distance = matcher.distance_of(length, rank);
    }
    require(distance != 0, "a corrected match has no source");
    return {static_cast<u16>(length), static_cast<u16>(distance)};
  }

  std::array<std::array<std::array<AdaptiveBit<6>, kLengthContexts>, 2>, 2> is_wrong_{};
  std::array<Bit, kLengthContexts> is_literal_{};
  std::array<std::array<Bit, kLengthContexts>, 2> is_longest_{};
  std::array<std::array<AdaptiveBit<4>, 256>, kLengthContexts> lengths_{};
  std::array<std::array<Bit, kLongestRankWidth>, 3> rank_widths_{};
  Array<u8> not_yet_coded_;
  bool was_wrong_ = false;
  size_t misses_ = 0;
};

}  // namespace kbzip::deflate

// How a number is spelled. A number leaves the text only if its slot's format spells it back the same way.
#pragma once

#include <array>
#include <optional>

#include "base/bytes.hpp"

namespace kbzip {

inline constexpr unsigned kMaxDigits = 18;

inline constexpr std::array<u64, kMaxDigits + 1> kPowersOfTen = [] {
  std::array<u64, kMaxDigits + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

/// As stored. A clock time is h:mm:ss.
enum class Notation : u8 { kDecimal, kClock, kUpperHex, kLowerHex };

inline constexpr unsigned kMaxHexDigits = 15;

/// A number as it stands in the text.
struct Numeral {
  u64 digits = 0;  ///< All of them as one integer. For a clock time, the seconds stand before the decimals.
  u8 width = 0;    ///< Digits before the point; for a clock time, those of the hours.
  u8 decimals = 0;
  u8 point = '.';
  bool negative = false;
  bool padded = false;  ///< Starts with a zero that its value does not need.
  Notation notation = Notation::kDecimal;
  bool either_case = false;  ///< Hexadecimal without a letter.
};

struct NumberFormat {
  u8 scale = 0;         ///< The value is the number times 10^scale.
  u8 min_decimals = 0;  ///< Zeros at the end are dropped down to this many decimals.
  u8 min_width = 1;     ///< Zeros at the front fill up to this many digits.
  u8 point = '.';
  Notation notation = Notation::kDecimal;

  /// The value in two's complement, if this format spells it as `numeral` does.
  [[nodiscard]] std::optional<u64> value_of(const Numeral& numeral) const {
    const bool same_decimals =
        numeral.decimals == min_decimals ||
        (numeral.decimals > min_decimals && numeral.decimals <= scale && numeral.digits % 10 != 0);
    const bool same_width = numeral.width == min_width || (numeral.width > min_width && !numeral.padded);
    const bool same_notation = numeral.notation == notation || (numeral.either_case && notation >= Notation::kUpperHex);
    if (!same_decimals || !same_width || !same_notation || (numeral.decimals != 0 && numeral.point != point) ||
        numeral.width + scale + (notation == Notation::kClock ? 4U : 0U) > kMaxDigits ||
        (numeral.negative && numeral.digits == 0)) {
      return std::nullopt;
    }
    const u64 magnitude = numeral.digits * kPowersOfTen[scale - numeral.decimals];
    return numeral.negative ? 0 - magnitude : magnitude;
  }

  static constexpr size_t kLongest = 48;
  /// Writes `value` so that it ends at `end`, using up to kLongest bytes, and returns its start.
  u8* spell(u64 value, u8* end) const;
};

}  // namespace kbzip

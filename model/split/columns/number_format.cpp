#include "model/split/columns/number_format.hpp"

namespace kbzip {
namespace {

constexpr std::array<u16, 100> kDigitPairs = [] {
  std::array<u16, 100> pairs{};
  for (unsigned i = 0; i < 100; ++i) pairs[i] = ('0' + i / 10) | ('0' + i % 10) << 8U;
  return pairs;
}();

u8* spell_digits(u64 value, unsigned min_width, u8* end) {
  const u8* const filled = end - min_width;
  for (; value >= 10; value /= 100) store(end -= 2, kDigitPairs[value % 100]);
  if (value != 0) *--end = '0' + value;
  while (end > filled) *--end = '0';
  return end;
}

}  // namespace

u8* NumberFormat::spell(u64 value, u8* end) const {
  if (notation >= Notation::kUpperHex) {
    const char* digits = notation == Notation::kUpperHex ? "0123456789ABCDEF" : "0123456789abcdef";
    for (const u8* filled = end - min_width; value != 0 || end > filled; value /= 16) *--end = digits[value % 16];
    return end;
  }
  const bool negative = static_cast<i64>(value) < 0;
  u64 whole = negative ? 0 - value : value;
  if (scale != 0) {
    u64 fraction = whole % kPowersOfTen[scale];
    whole /= kPowersOfTen[scale];
    unsigned decimals = scale;
    for (; decimals > min_decimals && fraction % 10 == 0; --decimals) fraction /= 10;
    end = spell_digits(fraction, decimals, end);
    if (decimals != 0) *--end = point;
  }
  for (int part = 0; notation == Notation::kClock && part < 2; ++part, whole /= 60) {
    end = spell_digits(whole % 60, 2, end);
    *--end = ':';
  }
  end = spell_digits(whole, min_width, end);
  if (negative) *--end = '-';
  return end;
}

}  // namespace kbzip

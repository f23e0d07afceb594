// The one parser of digits. Signs, points and what a number means are its callers' business.
#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// 0 to 35 for digits and letters of either case, and more for any other byte.
inline unsigned digit_value(u8 byte) {
  if (is_digit(byte)) return byte - '0';
  return is_letter(byte) ? (byte | 0x20U) - 'a' + 10 : UINT8_MAX;
}

/// Appends the digits at `at` to those of `value`, which may wrap around, and moves past them. Returns how many.
template <unsigned kRadix = 10>
size_t read_digits(View text, size_t& at, u64& value) {
  size_t end = at;
  u64 sum = value;
  for (; end < text.size(); ++end) {
    const unsigned digit = kRadix <= 10 ? static_cast<u8>(text[end] - '0') : digit_value(text[end]);
    if (digit >= kRadix) break;
    sum = kRadix * sum + digit;
  }
  value = sum;
  const size_t count = end - at;
  at = end;
  return count;
}

}  // namespace kbzip

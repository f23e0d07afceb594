#include "base/high_bits.hpp"

#include <array>

namespace kbzip {

void BitString::append(View from, u64 count) {
  if (count == 0) return;
  const unsigned shift = bits % 8;
  const size_t length = divide_up(count, 8);
  bytes.resize(bits / 8 + length + 1);
  u8* out = &bytes[bits / 8];
  u64 carry = shift == 0 ? 0 : u64{*out} << 56U;
  size_t i = 0;
  for (; i + 8 <= length; i += 8) {
    const u64 word = load_big_endian(&from[i]);
    store(out + i, __builtin_bswap64(carry | (word >> shift)));
    carry = word << 1U << (63 - shift);
  }
  for (; i < length; ++i) {
    out[i] = static_cast<u8>((carry >> 56U) | (from[i] >> shift));
    carry = u64{from[i]} << 1U << (63 - shift);
  }
  out[length] = static_cast<u8>(carry >> 56U);
  bits += count;
  bytes.resize(divide_up(bits, 8));
  if (bits % 8 != 0) bytes[bits / 8] &= static_cast<u8>(0xFF00U >> (bits % 8));
}

void BitString::append_value(u64 value, unsigned count) {
  std::array<u8, 8> word{};
  store(word.data(), __builtin_bswap64(value << (64 - count)));
  append(word, count);
}

}  // namespace kbzip

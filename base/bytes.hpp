// The vocabulary of the code base: integers, byte ranges and unaligned access.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "base/array.hpp"

namespace kbzip {

static_assert(std::endian::native == std::endian::little && sizeof(void*) == 8,
              "kbzip needs a little-endian 64-bit machine");

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i32 = std::int32_t;
using i64 = std::int64_t;
using std::size_t;

using Bytes = Array<u8>;
using View = std::span<const u8>;
using MutableView = std::span<u8>;

inline constexpr size_t kKiB = 1024;
inline constexpr size_t kMiB = 1024 * kKiB;

/// A window beyond this size is most of the memory in use, so it is alone in flight and is not copied.
inline constexpr size_t kHugeWindow = 256 * kMiB;

template <class T>
T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

inline u64 load_big_endian(const u8* from) { return __builtin_bswap64(load<u64>(from)); }

constexpr size_t divide_up(size_t value, size_t unit) { return (value + unit - 1) / unit; }

/// Up to `length` elements from `offset`, cut short at the end of `all`.
template <class T>
std::span<T> slice(std::span<T> all, size_t offset, size_t length) {
  offset = std::min(offset, all.size());
  return all.subspan(offset, std::min(length, all.size() - offset));
}

inline View as_view(std::string_view text) { return {reinterpret_cast<const u8*>(text.data()), text.size()}; }

inline std::string_view as_text(View bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

inline bool is_digit(u8 byte) { return static_cast<u8>(byte - '0') < 10; }
inline bool is_letter(u8 byte) { return static_cast<u8>((byte | 0x20U) - 'a') < 26; }

inline bool same_bytes(View a, View b) {
  return a.size() == b.size() && (a.empty() || std::memcmp(a.data(), b.data(), a.size()) == 0);
}

inline bool starts_with(View bytes, View prefix) { return same_bytes(slice(bytes, 0, prefix.size()), prefix); }

/// The index of the first `byte` at or after `from`, or the size if there is none.
inline size_t find_byte(View bytes, size_t from, u8 byte) {
  if (from >= bytes.size()) return bytes.size();
  const void* found = std::memchr(&bytes[from], byte, bytes.size() - from);
  return found == nullptr ? bytes.size() : static_cast<const u8*>(found) - bytes.data();
}

/// How often `mark` starts in `text`.
inline size_t count_of(View text, std::string_view mark) {
  size_t count = 0;
  for (size_t at = as_text(text).find(mark); at != mark.npos; at = as_text(text).find(mark, at + 1)) ++count;
  return count;
}

/// How many leading bytes agree, up to `limit`.
inline size_t common_prefix(const u8* a, const u8* b, size_t limit) {
  size_t length = 0;
  for (; length + 8 <= limit; length += 8) {
    const u64 difference = load<u64>(a + length) ^ load<u64>(b + length);
    if (difference != 0) return length + std::countr_zero(difference) / 8;
  }
  while (length < limit && a[length] == b[length]) ++length;
  return length;
}

/// Maps small differences of either sign to small numbers: 0, -1, 1, -2 become 0, 1, 2, 3.
template <class Unsigned>
constexpr Unsigned zigzag(Unsigned value) {
  return static_cast<Unsigned>((value << 1U) ^ (0U - (value >> (8 * sizeof value - 1))));
}

template <class Unsigned>
constexpr Unsigned unzigzag(Unsigned code) {
  return static_cast<Unsigned>((code >> 1U) ^ (0U - (code & 1U)));
}

}  // namespace kbzip

#pragma once

#include <optional>
#include <string_view>

#include <array>
#include "base/bytes.hpp"

namespace kbzip {

struct Utf8Character {
  char32_t code;
  size_t length;
};

/// Nothing unless `text` starts with a character in its shortest form.
inline std::optional<Utf8Character> first_character(std::string_view text) {
  constexpr size_t kLongest = 4;
  constexpr std::array<char32_t, kLongest + 1> kLeastCode{0, 0, 0x80, 0x800, 0x10000};
  constexpr char32_t kLastCode = 0x10FFFF;
  const auto lead = static_cast<u8>(text[0]);
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length == 0) return Utf8Character{lead, 1};
  if (length == 1 || length > kLongest || length > text.size()) return std::nullopt;
  char32_t code = lead & (0x7FU >> length);
  for (const u8 byte : text.substr(1, length - 1)) {
    if (std::countl_one(byte) != 1) return std::nullopt;
    code = code << 6U | (byte & 0x3FU);
  }
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < kLeastCode[length] || code > kLastCode || is_surrogate) return std::nullopt;
  return Utf8Character{code, length};
}

inline bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::optional<Utf8Character> character = first_character(text);
    if (!character) return false;
    text.remove_prefix(character->length);
  }
  return true;
}

}  // namespace kbzip

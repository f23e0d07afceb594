#include "cli/report/text.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include "base/utf8.hpp"

namespace kbzip::cli {
namespace {

/// The length of the harmless character that `bytes` starts with, or 0.
std::size_t harmless_length(std::string_view bytes) {
  const std::optional<Utf8Character> character = first_character(bytes);
  if (!character) return 0;
  const auto within = [&](char32_t first, char32_t last) {
    return character->code >= first && character->code <= last;
  };
  const bool is_control = within(0, 0x1F) || within(0x7F, 0x9F);
  const bool steers_layout = within(0x2028, 0x202E) || within(0x2066, 0x2069);
  return is_control || steers_layout ? 0 : character->length;
}

std::size_t harmless_prefix(std::string_view bytes) {
  std::size_t length = 0;
  while (length < bytes.size()) {
    const std::size_t more = harmless_length(bytes.substr(length));
    if (more == 0) break;
    length += more;
  }
  return length;
}

}  // namespace

std::string printable(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = harmless_prefix(bytes);
    text += bytes.substr(0, length);
    if (length == bytes.size()) break;
    text += fmt::format("\\x{:02x}", bytes[length] & 0xFF);
    bytes.remove_prefix(length + 1);
  }
  return text;
}

std::string csv_cell(std::string_view bytes) {
  std::string text = printable(bytes);
  const std::size_t first = text.find_first_not_of(' ');
  if (first != std::string::npos && text.find_first_of("=+-@") == first) text.insert(0, "'");
  if (text.find_first_of(",;\"") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::string html_text(std::string_view bytes) {
  std::string text;
  for (const char letter : printable(bytes)) {
    const bool is_markup = std::string_view("<>&\"'").find(letter) != std::string_view::npos;
    text += is_markup ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return text;
}

std::string with_commas(std::uint64_t number) {
  std::string text = std::to_string(number);
  for (std::size_t at = text.size(); at > 3;) text.insert(at -= 3, ",");
  return text;
}

}  // namespace kbzip::cli

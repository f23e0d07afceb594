#include "container/tar/pax.hpp"

#include <charconv>

#include "base/damaged_content.hpp"

namespace kbzip::tar {
namespace {

constexpr size_t kFractionDigits = 9;
constexpr u32 kSecond = 1'000'000'000;

}  // namespace

void require_of_tar(bool holds, const char* cause) {
  if (!holds) throw DamagedContent(cause);
}

std::optional<u64> decimal_in(std::string_view text) {
  u64 number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool is_all = error == std::errc() && end == text.data() + text.size();
  return is_all && number <= INT64_MAX ? std::optional(number) : std::nullopt;
}

void read_pax(std::string_view text, PaxRecords& records) {
  while (!text.empty() && text[0] != '\0') {
    const size_t space = text.find(' ');
    const size_t equals = text.find('=');
    const u64 length = decimal_in(text.substr(0, space)).value_or(0);
    require_of_tar(space < equals && equals < length && length <= text.size() && text[length - 1] == '\n',
                   "a pax record is damaged");
    records.emplace_back(text.substr(space + 1, equals - space - 1), text.substr(equals + 1, length - equals - 2));
    text.remove_prefix(length);
  }
}

std::string pax_text(const PaxRecords& records) {
  std::string text;
  for (const auto& [key, value] : records) {
    const size_t rest = key.size() + value.size() + std::string_view(" =\n").size();
    // The length counts its own digits.
    size_t length = rest;
    while (length != rest + std::to_string(length).size()) ++length;
    text.append(std::to_string(length)).append(" ").append(key).append("=").append(value).append("\n");
  }
  return text;
}

std::optional<TarTime> time_in(std::string_view text) {
  const bool is_negative = text.starts_with('-');
  text.remove_prefix(is_negative ? 1 : 0);
  const size_t point = std::min(text.find('.'), text.size());
  std::string fraction(text.substr(std::min(point + 1, text.size())));
  fraction.resize(kFractionDigits, '0');
  const std::optional<u64> seconds = decimal_in(text.substr(0, point));
  const std::optional<u64> nanoseconds = decimal_in(fraction);
  if (!seconds || !nanoseconds) return std::nullopt;
  const TarTime distance{static_cast<i64>(*seconds), static_cast<u32>(*nanoseconds)};
  if (!is_negative) return distance;
  if (distance.nanoseconds == 0) return TarTime{-distance.seconds, 0};
  return TarTime{-distance.seconds - 1, kSecond - distance.nanoseconds};
}

std::string time_text(TarTime time) {
  if (time.nanoseconds == 0) return std::to_string(time.seconds);
  const bool is_negative = time.seconds < 0;
  // The leading 1 keeps the fraction's leading zeros.
  std::string fraction = std::to_string(is_negative ? 2 * kSecond - time.nanoseconds : kSecond + time.nanoseconds);
  fraction[0] = '.';
  fraction.resize(fraction.find_last_not_of('0') + 1);
  std::string text(is_negative ? "-" : "");
  return text.append(std::to_string(is_negative ? -(time.seconds + 1) : time.seconds)).append(fraction);
}

std::string escape_key(std::string_view name) {
  std::string key;
  for (const char letter : name) key += letter == '%' ? "%25" : letter == '=' ? "%3D" : std::string(1, letter);
  return key;
}

std::string unescape_key(std::string_view key) {
  constexpr size_t kEscapeSize = 3;
  constexpr int kHexadecimal = 16;
  std::string name;
  while (!key.empty()) {
    u8 byte = 0;
    const char* const end = key.data() + std::min(kEscapeSize, key.size());
    const bool is_escape =
        key[0] == '%' && key.size() >= kEscapeSize && std::from_chars(&key[1], end, byte, kHexadecimal).ptr == end;
    name += is_escape ? static_cast<char>(byte) : key[0];
    key.remove_prefix(is_escape ? kEscapeSize : 1);
  }
  return name;
}

std::string from_base64(std::string_view text) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  constexpr unsigned kDigitBits = 6;
  std::string bytes;
  u32 bits = 0;
  unsigned count = 0;
  for (const char letter : text) {
    const size_t digit = kDigits.find(letter);
    if (digit == std::string_view::npos) continue;
    bits = bits << kDigitBits | digit;
    count += kDigitBits;
    if (count < 8) continue;
    count -= 8;
    bytes += static_cast<char>(bits >> count);
  }
  return bytes;
}

}  // namespace kbzip::tar

#include <array>
#include <map>

#include "support/content_samples.hpp"
#include "support/files.hpp"
#include "support/samples.hpp"

namespace kbzip::test {
namespace {

using Text = std::string;

Text padded(u64 value, size_t width) {
  const Text digits = std::to_string(value);
  return Text(width - std::min(width, digits.size()), '0') + digits;
}

Text hexadecimal(u64 value, std::string_view digits) {
  Text text(6, '0');
  for (size_t i = text.size(); i-- > 0; value /= 16) text[i] = digits[value % 16];
  return text;
}

/// Common words are short, as in a language.
Text word(Random& random, bool cyrillic = false) {
  Text text;
  for (u64 rank = 1 + random.below(u64{2} << random.below(12)); rank != 0; rank /= 11) {
    for (const char letter : {"tnshrdlcmwp"[rank % 11], "eaoiu"[rank % 5]}) {
      text += cyrillic ? Text{'\xD0', static_cast<char>(0xA0 + letter - 'a')} : Text{letter};
    }
  }
  return text;
}

Text sentence(Random& random, bool cyrillic) {
  Text line = word(random, cyrillic);
  for (u64 words = 4 + random.below(8); words > 0; --words) line += " " + word(random, cyrillic);
  return line + ".\n";
}

/// Makes the next piece of a sample from the number of pieces so far.
using Piece = Text (*)(Random&, u64);

Text log_line(Random& random, u64 number) {
  const u64 seconds = 3 * number + random.below(3);
  Text line = padded(seconds / 3600, 2) + ":" + padded(seconds / 60 % 60, 2) + ":" + padded(seconds % 60, 2);
  line += " request id=" + hexadecimal(0xA000 + 7 * number, "0123456789abcdef");
  line += " key=" + hexadecimal(0xB000 + 3 * number, "0123456789ABCDEF");
  return line + " from " + word(random) + "\n";
}

Text json_line(Random& random, u64 number) {
  Text line = R"({"id":)" + std::to_string(1000 + number);
  line += R"(,"time":)" + std::to_string(1700000000 + 10 * number + random.below(4));
  line += R"(,"level":-)" + std::to_string(1 + number / 9) + "." + std::to_string(1 + number % 9);
  return line + R"(,"name":")" + word(random) + "\"}\n";
}

Text interleaved_line(Random& random, u64 /*number*/) {
  const u64 kind = random.below(3);
  return kind < 2 ? sentence(random, kind == 1) : std::to_string(random.below(u64{1} << 60U)) + "\n";
}

/// Rows of 100 big-endian heights.
Text grid_cell(Random& random, u64 number) {
  const u64 x = number % 100;
  const u64 y = number / 100;
  const u64 height = x * x * x * 97 + Random(x).below(50000) + y * y * 31 + x * y * 13 + random.below(4);
  return little_endian_text(__builtin_bswap32(height), 4);
}

Text record(Random& random, u64 number) {
  const Text front = little_endian_text(number * 1000 + random.below(9), 8);
  return front + little_endian_text(random.below(300), 4);
}

Text x86_call(Random& random, u64 number) {
  return "\x48\x89\xC7\xE8" + little_endian_text(4096 * random.below(6) - 8 * number, 4);
}

Text arm64_call(Random& random, u64 number) {
  return "\xE0\x03\x13\xAA" + little_endian_text(0x94000000 | ((1024 * random.below(6) - 2 * number) & 0x3FFFFFF), 4);
}

Text run(Random& random, u64 /*number*/) {
  const u64 length = 1 + random.below(u64{2} << random.below(10));
  return Text(length, static_cast<char>(random.below(4) * 85));
}

Text awkward_cell(Random& random, u64 /*number*/) {
  static constexpr std::array kCells{"007",      "+5",     "-0",   "1.50",     "1e5",  "123456789012345678901234567890",
                                     "\"a,b\"",  "\"",     "",     "-",        ".5",   "\"two\nlines\"",
                                     "0.0",      "1,5",    "-0.0", "5.",       "00ff", "9223372036854775808",
                                     "23:59:60", "1:2:03", "\x01", "\x01\x80", "12",   "-999999999999999999"};
  const Text cell = kCells[random.below(kCells.size())];
  return cell + std::array{",", ",", ",", "\n", "\r\n"}[random.below(5)];
}

char fibonacci_letter(u64 number) {
  const auto floor_over_phi = [](u64 n) { return n * 2654435769U >> 32U; };
  return floor_over_phi(number + 2) == floor_over_phi(number + 1) ? 'b' : 'a';
}

const std::map<Text, Piece, std::less<>>& pieces() {
  static const std::map<Text, Piece, std::less<>> all{
      {"prose", [](Random& random, u64) { return sentence(random, false); }},
      {"cyrillic", [](Random& random, u64) { return sentence(random, true); }},
      {"noise", [](Random& random, u64) { return little_endian_text(random.below(UINT64_MAX), 8); }},
      {"zeros", [](Random&, u64) { return Text(100, '\0'); }},
      {"period", [](Random&, u64) { return Text("abcab"); }},
      {"fibonacci", [](Random&, u64 number) { return Text{fibonacci_letter(number)}; }},
      {"thue-morse", [](Random&, u64 number) { return Text{"ab"[std::popcount(number) % 2]}; }},
      {"interleaved", interleaved_line},
      {"log", log_line},
      {"json", json_line},
      {"grid", grid_cell},
      {"records", record},
      {"x86", x86_call},
      {"arm64", arm64_call},
      {"runs", run},
      {"awkward", awkward_cell},
  };
  return all;
}

Data at_least(std::string_view name, size_t size, u64 seed) {
  if (name == "table") return table(size / 20 + 1, {}, seed);
  if (name == "table-cr") return table(size / 20 + 1, {.line_end = "\r"}, seed);
  if (name == "table-utf16") return to_utf16(table(size / 40 + 1, {.accent = "\xE9"}, seed), false);
  const auto part = [&](const char* kind) { return sample(kind, size / 5 + 1, seed); };
  if (name == "mixed") return join({part("prose"), part("table"), part("cyrillic"), part("grid"), part("prose")});
  if (name == "repeats") return join({part("noise"), part("prose"), part("noise"), part("noise"), part("prose")});
  Random random(seed);
  if (const auto maker = content_makers().find(name); maker != content_makers().end())
    return maker->second(size, random);
  const Piece piece = pieces().at(Text(name));
  Text text;
  for (u64 number = 0; text.size() < size; ++number) text += piece(random, number);
  return bytes_of(text);
}

}  // namespace

Data join(std::initializer_list<Data> parts) {
  Data all;
  for (const Data& part : parts) std::copy(part.begin(), part.end(), std::back_inserter(all));
  return all;
}

std::vector<std::string> sample_names() {
  std::vector<Text> names{"table", "table-cr", "table-utf16", "mixed", "repeats"};
  for (const auto& [name, piece] : pieces()) names.push_back(name);
  for (const auto& [name, maker] : content_makers()) names.push_back(name);
  return names;
}

Data sample(std::string_view name, size_t size, u64 seed) {
  Data data = at_least(name, size, seed);
  data.resize(size);
  return data;
}

Data table(size_t rows, const TableStyle& style, u64 seed) {
  Random random(seed);
  Text text(style.preamble);
  const auto add_row = [&](const std::array<Text, 4>& cells) {
    for (const Text& cell : cells) {
      const bool quoted = style.quoted || cell.find(style.separator) != Text::npos;
      text += quoted ? '"' + cell + '"' : cell;
      text += &cell == &cells.back() ? Text(style.line_end) : Text{style.separator};
    }
  };
  add_row({"from", "to", "price", "place"});
  for (u64 row = 0, from = 16000000, cents = 500000; row < rows; ++row) {
    const u64 to = from + (u64{256} << random.below(4)) - 1;
    cents += random.below(21) - 10;
    const Text price = std::to_string(cents / 100) + style.point + padded(cents % 100, 2);
    const Text place = std::array{"Caf", "Orl", "Lom"}[random.below(3)] + Text(style.accent);
    add_row({std::to_string(from), std::to_string(to), style.holes && row % 37 == 0 ? "" : price, place});
    if (style.holes && row % 101 == 0) text += style.line_end;
    from = to + 1;
  }
  return bytes_of(text);
}

Data to_utf16(const Data& text, bool big_endian) {
  Data wide(2 * text.size() + 2);
  wide[big_endian ? 0 : 1] = 0xFE;
  wide[big_endian ? 1 : 0] = 0xFF;
  for (size_t i = 0; i < text.size(); ++i) wide[2 * i + (big_endian ? 3 : 2)] = text[i];
  return wide;
}

}  // namespace kbzip::test

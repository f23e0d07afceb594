#include "model/split/deflate/huffman.hpp"

#include <algorithm>

namespace kbzip::deflate {
namespace {

u16 reverse_bits(u32 code, unsigned length) {
  code = (code & 0x5555U) << 1U | (code >> 1U & 0x5555U);
  code = (code & 0x3333U) << 2U | (code >> 2U & 0x3333U);
  code = (code & 0x0F0FU) << 4U | (code >> 4U & 0x0F0FU);
  return __builtin_bswap16(code) >> (16 - length);
}

}  // namespace

std::optional<std::vector<u16>> assign_codes(View lengths) {
  std::array<u32, kLongestCode + 1> counts{};
  for (const u8 length : lengths) ++counts[length];
  std::array<u32, kLongestCode + 1> next{};
  for (unsigned length = 2; length <= kLongestCode; ++length)
    next[length] = 2 * (next[length - 1] + counts[length - 1]);
  if (next[kLongestCode] + counts[kLongestCode] > 1U << kLongestCode) return std::nullopt;
  std::vector<u16> codes(lengths.size());
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    if (lengths[symbol] != 0) codes[symbol] = reverse_bits(next[lengths[symbol]]++, lengths[symbol]);
  }
  return codes;
}

bool SymbolReader::set_up(View lengths) {
  const std::optional<std::vector<u16>> codes = assign_codes(lengths);
  if (!codes) return false;
  quick_ = {};
  counts_ = {};
  for (const u8 length : lengths) ++counts_[length];
  std::array<u16, kLongestCode + 1> places{};
  for (unsigned length = 2; length <= kLongestCode; ++length) places[length] = places[length - 1] + counts_[length - 1];
  by_length_.resize(lengths.size());
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    const u16 length = lengths[symbol];
    if (length == 0) continue;
    by_length_[places[length]++] = symbol;
    for (size_t bits = (*codes)[symbol]; length <= kQuickBits && bits < quick_.size(); bits += size_t{1} << length)
      quick_[bits] = {static_cast<u16>(symbol), length};
  }
  return true;
}

SymbolReader::Entry SymbolReader::look_up_long(u64 bits) const {
  u32 rank = 0;  // Among the codes of this length and the beginnings of longer ones.
  u32 shorter = 0;
  for (u16 length = 1; length <= kLongestCode; ++length) {
    rank = 2 * rank + (bits >> (length - 1) & 1U);
    if (rank < counts_[length]) return {by_length_[shorter + rank], length};
    rank -= counts_[length];
    shorter += counts_[length];
  }
  return {0, 0};
}

std::optional<CodeLengths> read_header(BitIn& in) {
  const u32 literals = in.take(5) + kFirstLengthSymbol;
  const u32 distances = in.take(5) + 1;
  const u32 stated = in.take(4) + 4;
  std::array<u8, kHeaderOrder.size()> header_lengths{};
  for (u32 i = 0; i < stated; ++i) header_lengths[kHeaderOrder[i]] = in.take(3);
  SymbolReader reader;
  if (!reader.set_up(header_lengths)) return std::nullopt;

  std::vector<u8> all;
  while (all.size() < literals + distances) {
    const SymbolReader::Entry entry = reader.look_up(in.peek());
    if (entry.length == 0 || (entry.symbol == kRepeatLast && all.empty())) return std::nullopt;
    in.skip(entry.length);
    if (entry.symbol < kRepeatLast) {
      all.push_back(entry.symbol);
    } else {
      const Base base = kRunBases[entry.symbol - kRepeatLast];
      const u8 value = entry.symbol == kRepeatLast ? all.back() : 0;
      all.insert(all.end(), base.value + in.take(base.extra_bits), value);
    }
  }
  if (all.size() != literals + distances || in.overran()) return std::nullopt;
  CodeLengths lengths;
  std::copy_n(all.begin(), literals, lengths.literals.begin());
  std::copy_n(all.begin() + literals, distances, lengths.distances.begin());
  return lengths;
}

}  // namespace kbzip::deflate

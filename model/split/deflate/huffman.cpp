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

bool SymbolReader::set_up(View lengths, std::span<const Base> bases, u32 first_with_base) {
  bases_ = bases;
  first_with_base_ = first_with_base;
  counts_ = {};
  for (const u8 length : lengths) ++counts_[length];
  std::array<u16, kLongestCode + 1> places{};
  u32 used_codes = 0;  // Of the longest length.
  unsigned longest = 0;
  for (unsigned length = 1, place = 0; length <= kLongestCode; ++length) {
    places[length] = place;
    place += counts_[length];
    used_codes += u32{counts_[length]} << (kLongestCode - length);
    if (counts_[length] != 0) longest = length;
  }
  if (used_codes > 1U << kLongestCode) return false;
  by_length_.resize(lengths.size());
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    if (lengths[symbol] != 0) by_length_[places[lengths[symbol]]++] = symbol;
  }
  fill_quick_table(std::min(longest, kQuickBits));
  return true;
}

SymbolReader::Entry SymbolReader::entry_for(u16 symbol, u8 length) const {
  const u32 number = symbol - first_with_base_;
  return {symbol, length, static_cast<u8>(length + (number < bases_.size() ? bases_[number].extra_bits : 0))};
}

/// The table for codes of up to some length is two copies of the one before, and then the codes of that length.
void SymbolReader::fill_quick_table(unsigned bits) {
  quick_.resize(size_t{1} << bits);
  quick_[0] = {};
  const u16* symbol = by_length_.data();
  u32 code = 0;
  for (u16 length = 1; length <= bits; ++length, code *= 2) {
    const size_t half = size_t{1} << (length - 1);
    std::copy_n(quick_.data(), half, quick_.data() + half);
    for (const u32 end = code + counts_[length]; code < end; ++code)
      quick_[reverse_bits(code, length)] = entry_for(*symbol++, length);
  }
}

SymbolReader::Entry SymbolReader::look_up_long(u64 bits) const {
  u32 rank = 0;  // Among the codes of this length and the beginnings of longer ones.
  u32 shorter = 0;
  for (u16 length = 1; length <= kLongestCode; ++length) {
    rank = 2 * rank + (bits >> (length - 1) & 1U);
    if (rank < counts_[length]) return entry_for(by_length_[shorter + rank], length);
    rank -= counts_[length];
    shorter += counts_[length];
  }
  return {};
}

std::optional<CodeLengths> read_header(LowBitReader& in) {
  const u32 literals = in.take(5) + kFirstLengthSymbol;
  const u32 distances = in.take(5) + 1;
  const u32 stated = in.take(4) + 4;
  std::array<u8, kHeaderOrder.size()> header_lengths{};
  for (u32 i = 0; i < stated; ++i) header_lengths[kHeaderOrder[i]] = in.take(3);
  SymbolReader reader;
  if (!reader.set_up(header_lengths)) return std::nullopt;

  std::vector<u8> all;
  all.reserve(literals + distances);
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

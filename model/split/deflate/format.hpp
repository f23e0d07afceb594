// The facts of RFC 1951.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include "base/bytes.hpp"

namespace kbzip::deflate {

inline constexpr size_t kWindow = 32768;
inline constexpr u32 kShortestMatch = 3;
inline constexpr u32 kLongestMatch = 258;
inline constexpr u32 kEndOfBlock = 256;
inline constexpr u32 kFirstLengthSymbol = 257;
inline constexpr u32 kLiteralSymbols = 286;
inline constexpr u32 kDistanceSymbols = 30;
inline constexpr unsigned kLongestCode = 15;

enum class BlockType : u8 { kStored, kFixed, kDynamic };

/// A literal has length 1 and distance 0.
struct Token {
  u16 length = 1;
  u16 distance = 0;

  [[nodiscard]] bool is_match() const { return distance != 0; }
  bool operator==(const Token&) const = default;
};

/// A length or a distance as it is coded.
struct Coded {
  u32 symbol;
  u32 extra_bits;
  u32 extra;
};

/// After the first few, each 2^kStepBits symbols cover twice the range of those before.
template <unsigned kStepBits>
constexpr Coded code_offset(u32 offset) {
  const u32 extra_bits = std::max<u32>(std::bit_width(offset), kStepBits + 1) - (kStepBits + 1);
  return {(extra_bits << kStepBits) + (offset >> extra_bits), extra_bits, offset & ((1U << extra_bits) - 1)};
}

constexpr Coded code_length(u32 length) {
  if (length == kLongestMatch) return {kLiteralSymbols - 1, 0, 0};
  const Coded coded = code_offset<2>(length - kShortestMatch);
  return {kFirstLengthSymbol + coded.symbol, coded.extra_bits, coded.extra};
}

constexpr Coded code_distance(u32 distance) { return code_offset<1>(distance - 1); }

struct Base {
  u16 value;
  u16 extra_bits;
};

/// From the first length symbol on.
inline constexpr std::array<Base, kLiteralSymbols - kFirstLengthSymbol> kLengthBases = [] {
  std::array<Base, kLiteralSymbols - kFirstLengthSymbol> bases{};
  for (u16 length = kLongestMatch; length >= kShortestMatch; --length)
    bases[code_length(length).symbol - kFirstLengthSymbol] = {length, static_cast<u16>(code_length(length).extra_bits)};
  return bases;
}();

inline constexpr std::array<Base, kDistanceSymbols> kDistanceBases = [] {
  std::array<Base, kDistanceSymbols> bases{};
  u32 distance = 1;
  for (Base& base : bases) {
    base = {static_cast<u16>(distance), static_cast<u16>(code_distance(distance).extra_bits)};
    distance += 1U << base.extra_bits;
  }
  return bases;
}();

/// kDistanceSymbols for a literal. It takes no branch, and no search for the highest bit, which is slow on some CPUs.
inline u32 distance_symbol_of(Token token) {
  // From this offset on, each symbol covers whole steps.
  constexpr u32 kNear = 256;
  constexpr u32 kStep = 128;
  static constexpr auto kSymbols = [] {
    std::array<u8, kNear + (UINT16_MAX + 1) / kStep> symbols{};
    for (u32 offset = 0; offset < kNear; ++offset) symbols[offset] = code_distance(offset + 1).symbol;
    for (u32 offset = kNear; offset < kWindow; offset += kStep)
      symbols[kNear + offset / kStep] = code_distance(offset + 1).symbol;
    // These two lie between the near offsets and the steps beyond them.
    symbols[kNear] = symbols[kNear + 1] = code_distance(kNear + 1).symbol;
    symbols.back() = kDistanceSymbols;
    return symbols;
  }();
  const u32 offset = static_cast<u16>(token.distance - 1);
  return kSymbols[std::min(offset, kNear + offset / kStep)];
}

/// The lengths of a block's two Huffman codes. The fixed ones have two symbols more than can be used.
struct CodeLengths {
  std::array<u8, kLiteralSymbols + 2> literals{};
  std::array<u8, kDistanceSymbols + 2> distances{};
};

inline constexpr CodeLengths kFixedLengths = [] {
  CodeLengths lengths;
  for (u32 i = 0; i < lengths.literals.size(); ++i) lengths.literals[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : 8;
  for (u8& length : lengths.distances) length = 5;
  return lengths;
}();

/// A dynamic block's header codes those lengths in turn, with three symbols for runs.
enum RunSymbol : u8 { kRepeatLast = 16, kFewZeros, kManyZeros };
inline constexpr std::array<u8, 19> kHeaderOrder{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};
inline constexpr std::array<Base, 3> kRunBases{{{3, 2}, {3, 3}, {11, 7}}};

}  // namespace kbzip::deflate

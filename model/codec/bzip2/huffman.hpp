#pragma once

#include <array>

#include "model/codec/bzip2/format.hpp"

namespace kbzip::bzip2 {

using SymbolCounts = std::array<u32, kMaxAlphabet>;
using CodeLengths = std::array<u8, kMaxAlphabet>;

/// The longest code that we write: three fit one write, and a group's cost fits 10 bits.
inline constexpr unsigned kLongestCode = 18;

/// A complete code for all `alphabet` symbols, used or not, since some decoders reject any other.
CodeLengths code_lengths(const SymbolCounts& counts, unsigned alphabet);

/// Each symbol's canonical code << 5 | its length.
std::array<u32, kMaxAlphabet> canonical_codes(const CodeLengths& lengths, unsigned alphabet);

}  // namespace kbzip::bzip2

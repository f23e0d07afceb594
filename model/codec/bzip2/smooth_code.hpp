// Codes that are cheap to describe. bzip2 spends two bits on each step between neighbouring lengths, which in a
// small block outweighs what the exact Huffman lengths gain.
#pragma once

#include "model/codec/bzip2/huffman.hpp"

namespace kbzip::bzip2 {

/// The bits for a table's description and its symbols.
u64 table_bits(const CodeLengths& lengths, const SymbolCounts& counts, unsigned alphabet);

/// A complete code with few `table_bits`.
CodeLengths smooth_code_lengths(const SymbolCounts& counts, unsigned alphabet);

}  // namespace kbzip::bzip2

// From the BWT's last column to the symbols that are Huffman coded: move-to-front ranks, with runs of rank 0 as digits.
#pragma once

#include <array>
#include <span>

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip::bzip2 {

/// The bytes that occur in a block, in rising order.
struct UsedBytes {
  std::array<u8, 256> bytes{};
  unsigned count = 0;

  [[nodiscard]] unsigned alphabet_size() const { return count + 2; }
};

inline size_t room_for_symbols(size_t column_size) { return column_size + 8; }

/// Fills `symbols`, which has that room, and cuts it short after the end-of-block symbol.
template <Tier kTier>
UsedBytes make_symbols(View last_column, std::span<u16>& symbols);

}  // namespace kbzip::bzip2

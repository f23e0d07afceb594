// From the BWT's last column to the symbols that are Huffman coded: move-to-front ranks, with runs of rank 0 as digits.
#pragma once

#include <array>

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip::bzip2 {

/// The bytes that occur in a block, in rising order.
struct UsedBytes {
  std::array<u8, 256> bytes{};
  unsigned count = 0;

  [[nodiscard]] unsigned alphabet_size() const { return count + 2; }
};

/// Fills `symbols`, ending with the end-of-block symbol.
template <Tier kTier>
UsedBytes make_symbols(View last_column, Array<u16>& symbols);

}  // namespace kbzip::bzip2

#pragma once

#include <vector>

#include "codec/bzip2/huffman.hpp"

namespace kbzip::bzip2 {

struct TableChoice {
  std::vector<CodeLengths> tables;
  std::vector<u8> selectors;  ///< The table of each group of 50 symbols.
};

TableChoice choose_tables(std::span<const u16> symbols, unsigned alphabet);

}  // namespace kbzip::bzip2

#pragma once

#include <vector>

#include "model/codec/bzip2/huffman.hpp"

namespace kbzip::bzip2 {

struct TableChoice {
  std::vector<CodeLengths> tables;
  std::vector<u8> selectors;  ///< The table of each group of 50 symbols.
};

/// A selector is written as its table's place in a move-to-front list, in unary.
class SelectorRanks {
 public:
  unsigned take(u8 table) {
    const u8 rank = ranks_[table];
    for (u8& other : ranks_) other += other < rank ? 1 : 0;
    ranks_[table] = 0;
    return rank;
  }

 private:
  std::array<u8, 8> ranks_{0, 1, 2, 3, 4, 5, 6, 7};
};

/// A thorough choice searches further in small blocks, which lets a .kbz earn back its frames.
enum class TableSearch { kFast, kQuick, kThorough };

TableChoice choose_tables(std::span<const u16> symbols, unsigned alphabet, TableSearch effort);

}  // namespace kbzip::bzip2

// The cells of delimited text.
#pragma once

#include <optional>

#include "base/bytes.hpp"

namespace kbzip {

struct Cell {
  size_t length;  ///< With its separator or newline.
  enum End { kSeparator, kNewline, kOutOfText } end;
};

/// The first cell of `text`. It depends on the cell's own bytes alone, so cells can be read back from any order.
inline Cell first_cell(View text, u8 separator) {
  size_t i = 0;
  if (!text.empty() && text[0] == '"') {
    // A stray quote must not swallow the rest of the table.
    constexpr size_t kLongestQuoted = 4096;
    bool quoted = false;
    for (; i < text.size() && i < kLongestQuoted; ++i) {
      quoted ^= text[i] == '"';
      if (!quoted && (text[i] == separator || text[i] == '\n')) break;
    }
  }
  constexpr u64 kOnes = 0x0101010101010101;
  for (; i + 8 <= text.size(); i += 8) {
    const u64 separators = load<u64>(&text[i]) ^ (separator * kOnes);
    const u64 newlines = load<u64>(&text[i]) ^ ('\n' * kOnes);
    const u64 ends = (((separators - kOnes) & ~separators) | ((newlines - kOnes) & ~newlines)) & kOnes << 7U;
    if (ends != 0) {
      i += std::countr_zero(ends) / 8;
      return {i + 1, text[i] == '\n' ? Cell::kNewline : Cell::kSeparator};
    }
  }
  while (i < text.size() && text[i] != separator && text[i] != '\n') ++i;
  if (i == text.size()) return {i, Cell::kOutOfText};
  return {i + 1, text[i] == '\n' ? Cell::kNewline : Cell::kSeparator};
}

struct TableShape {
  u8 separator;
  size_t columns;

  bool operator==(const TableShape&) const = default;
};

/// The separator that gives most of the first rows of `text` the same number of cells, if any does.
std::optional<TableShape> find_table_shape(View text, size_t rows);

}  // namespace kbzip

// Cells as text, which is then stored as the records split stores a table. Each value is a letter for its type, its
// text, and a zero. Sizes and serial types are left out, since they follow from the values.
#pragma once

#include "model/split/records/cut_text.hpp"
#include "model/split/sqlite/page.hpp"

namespace kbzip::sqlite {

/// Adds a cell as a record. `tree` is any number that is the same for the pages of one table or index.
void add_row(View page, const Cell& cell, u32 tree, records::CutText& text);

/// What the types of the cell's values have in common with those of its table's other cells.
u32 signature_of(u8 page_type, const Cell& cell);

/// Makes cells from that text.
class RowReader {
 public:
  explicit RowReader(View text) : in_(text) {}
  void append_cell(u8 page_type, Bytes& out);

 private:
  i64 take_integer();
  void take_escaped(Bytes& out);

  ByteReader in_;
  Bytes types_;
  Bytes values_;
};

}  // namespace kbzip::sqlite

// The last step of undoing `records`: each record's shape, filled with the next cells of its columns.
#pragma once

#include <span>

#include "base/byte_io.hpp"
#include "model/split/records/column_decoder.hpp"

namespace kbzip::records {

/// Fixed text and then a cell. The last of a shape has no cell.
struct Step {
  u32 literal_start;
  u32 literal_size;
  u32 offset;
  u16 column;
  ShapeCode code;
};

struct Shapes {
  Array<u32> first_steps;  ///< Of each shape.
  Array<Step> steps;
  Bytes literals;
};

/// `records` has each one's shape, and `cell_counts` how many cells they take from each column.
/// If a column ends early, `target` holds the whole records before that.
void write_records(const Shapes& shapes, std::span<const u32> records, std::span<const DecodedColumn> columns,
                   std::span<const size_t> cell_counts, ByteWriter& target);

}  // namespace kbzip::records

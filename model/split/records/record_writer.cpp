#include "model/split/records/record_writer.hpp"

#include <cstring>
#include <vector>

namespace kbzip::records {
namespace {

// Anything up to this long is copied as if it were this long, which needs no branch on its length.
constexpr size_t kWideCopy = DecodedColumn::kSlack;

struct Cursor {
  const u32* next;
  const u32* end;
  const u32* starts;
  const u8* text;
};

/// Whether a column has all its cells, and they are all one short text.
bool is_constant(const DecodedColumn& column, size_t cell_count) {
  return column.starts.size() == 2 && column.cells.size() == cell_count && column.text.size() <= kWideCopy;
}

/// The same shapes in fewer steps: a constant cell joins the fixed text around it, while that stays below `most_text`.
Shapes fold_constants(const Shapes& shapes, std::span<const DecodedColumn> columns, std::span<const size_t> cell_counts,
                      size_t most_text) {
  Shapes folded;
  u32 literal_start = 0;
  bool starts_shape = true;
  for (Step step : shapes.steps) {
    if (starts_shape) folded.first_steps.push_back(folded.steps.size());
    starts_shape = step.code == kEnd;
    folded.literals.append(slice(View(shapes.literals), step.literal_start, step.literal_size));
    const bool has_room = folded.literals.size() < most_text;
    if (step.code == kCell && has_room && is_constant(columns[step.column], cell_counts[step.column])) {
      folded.literals.append(columns[step.column].entry(0));
      continue;
    }
    step.literal_start = literal_start;
    step.literal_size = folded.literals.size() - literal_start;
    literal_start = folded.literals.size();
    folded.steps.push_back(step);
  }
  folded.literals.reserve(folded.literals.size() + kWideCopy);
  return folded;
}

/// kWideCopy bytes can be read at `bytes`.
[[gnu::always_inline]] inline void put_wide(ByteWriter& out, const u8* bytes, size_t count) {
  if (count <= kWideCopy && out.room() >= kWideCopy) [[likely]] {
    std::memcpy(out.claim(count), bytes, kWideCopy);
  } else {
    out.put({bytes, count});
  }
}

[[gnu::always_inline]] inline void put_spaces(ByteWriter& out, size_t count) {
  if (count <= kWideCopy && out.room() >= kWideCopy) [[likely]] {
    std::memset(out.claim(count), ' ', kWideCopy);
  } else {
    std::memset(out.claim(count), ' ', count);
  }
}

}  // namespace

void write_records(const Shapes& shapes, std::span<const u32> records, std::span<const DecodedColumn> columns,
                   std::span<const size_t> cell_counts, ByteWriter& target) {
  std::vector<Cursor> cursors;
  cursors.reserve(columns.size());
  for (const DecodedColumn& column : columns)
    cursors.push_back({column.cells.begin(), column.cells.end(), column.starts.data(), column.text.data()});
  const Shapes folded = fold_constants(shapes, columns, cell_counts, target.room());

  // Local copies stay in registers while bytes are stored.
  ByteWriter out = target;
  const Step* const steps = folded.steps.data();
  const u8* const literals = folded.literals.data();
  for (const u32 shape : records) {
    const size_t record_start = out.written();
    for (const Step* step = steps + folded.first_steps[shape];; ++step) {
      put_wide(out, literals + step->literal_start, step->literal_size);
      if (step->code == kEnd) break;
      Cursor& cursor = cursors[step->column];
      require(cursor.next != cursor.end, "a column ends early");
      const u32* const start = cursor.starts + *cursor.next++;
      const size_t length = start[1] - start[0];
      if (step->code != kCell) {
        const size_t taken = out.written() - record_start + (step->code == kCellUpTo ? length : 0);
        require(taken <= step->offset, "a cell does not fit its place");
        put_spaces(out, step->offset - taken);
      }
      put_wide(out, cursor.text + start[0], length);
    }
    target = out;
  }
}

}  // namespace kbzip::records

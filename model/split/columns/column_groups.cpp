// A column alone is predicted by the cell above; left beside its neighbour, by the cell to the left. A company's
// address belongs with its name, and its serial number does not. Counting which of the two contexts has been seen
// with the same cell before tells which.
#include "model/split/columns/column_groups.hpp"

#include <cmath>

namespace kbzip {
namespace {

constexpr size_t kMaxColumns = 200;
constexpr size_t kCellsToRead = 24000;

/// The hashes of its cells.
using Column = std::vector<u32>;

u32 hash_of(View cell) {
  u32 hash = 0;
  for (const u8 byte : cell) hash = (hash + byte + 1) * 0x9E3779B1U ^ hash >> 15U;
  return hash;
}

/// The rows that have all their cells.
std::vector<Column> read_columns(View text, TableShape shape) {
  std::vector<Column> columns(std::min(shape.columns, kMaxColumns));
  std::vector<View> row;
  while (!text.empty() && columns[0].size() * columns.size() < kCellsToRead) {
    const Cell cell = first_cell(text, shape.separator);
    row.push_back(text.first(cell.length));
    text = text.subspan(cell.length);
    if (cell.end == Cell::kSeparator) continue;
    for (size_t i = 0; i < columns.size() && row.size() == shape.columns; ++i) {
      columns[i].push_back(hash_of(row[i]));
    }
    row.clear();
  }
  return columns;
}

/// Roughly the bits to tell which of a column's cells comes, knowing one of `contexts`.
double cost_given(const Column& column, std::span<const u32> contexts) {
  const unsigned shift = 32 - std::bit_width(16 * contexts.size());
  std::vector<u16> counts(size_t{1} << (32 - shift));
  const auto tick = [&](u32 key) { return static_cast<float>(counts[key * 0x9E3779B1U >> shift]++); };
  double bits = 0;
  for (size_t i = 0; i < contexts.size(); ++i) {
    const float cell_seen = tick(column[i]);
    const float context_seen = tick(~contexts[i]);
    const float pair_seen = std::min(context_seen, tick(column[i] + 31 * contexts[i] + 1));
    const float alone = (cell_seen + (cell_seen == 0 ? static_cast<float>(i) / 4 + 1 : 0)) / static_cast<float>(i + 1);
    bits -= std::log2((pair_seen + std::min(alone, 1.0F)) / (context_seen + 1));
  }
  return bits;
}

bool is_constant(const Column& column) {
  size_t changes = 0;
  for (size_t i = 1; i < column.size(); ++i) changes += column[i] != column[i - 1] ? 1 : 0;
  return changes * 500 <= column.size();
}

/// Constant columns share stream 0. A `bias` of 0 parts all others, and one above 1 favours keeping them together.
std::vector<u8> group(const std::vector<Column>& columns, double bias) {
  std::vector<u8> streams;
  std::vector<u32> left;
  u8 current = 0;
  for (const Column& column : columns) {
    if (is_constant(column)) {
      streams.push_back(0);
      continue;
    }
    std::vector<u32> above(column.size());
    std::copy(column.begin(), column.end() - 1, above.begin() + 1);
    const double alone = cost_given(column, above);
    const double by_neighbour = left.empty() ? 0 : cost_given(column, left);
    if (left.empty() || by_neighbour >= bias * alone) {
      ++current;
      left.assign(above.size(), 0);
    }
    for (size_t i = 0; i < left.size(); ++i) left[i] = left[i] * 0x2545F491U + column[i];
    streams.push_back(current);
  }
  return streams;
}

}  // namespace

std::vector<std::vector<u8>> group_columns(View sample, TableShape shape) {
  const std::vector<Column> columns = read_columns(sample, shape);
  std::vector<std::vector<u8>> groupings;
  for (const double bias : {0.9, 0.0, 1.5}) {
    std::vector<u8> streams = group(columns, bias);
    if (std::find(groupings.begin(), groupings.end(), streams) == groupings.end())
      groupings.push_back(std::move(streams));
  }
  return groupings;
}

}  // namespace kbzip

#include "model/split/columns/table.hpp"

#include <vector>

namespace kbzip {
namespace {

/// How many rows have the commonest number of cells, and that number. Rows without a separator are blank lines,
/// titles or comments, and count a half against.
std::pair<size_t, size_t> agreement(View text, u8 separator, size_t rows) {
  std::vector<size_t> widths;
  size_t bare = 0;
  for (size_t cells = 0; !text.empty() && widths.size() + bare < rows;) {
    const Cell cell = first_cell(text, separator);
    text = text.subspan(cell.length);
    ++cells;
    if (cell.end != Cell::kNewline) continue;
    if (cells > 1) widths.push_back(cells);
    bare += std::exchange(cells, 0) == 1 ? 1 : 0;
  }
  if (widths.size() < 3) return {0, 0};
  std::sort(widths.begin(), widths.end());
  const size_t median = widths[widths.size() / 2];
  return {std::count(widths.begin(), widths.end(), median) * 100 / (widths.size() + bare / 2), median};
}

}  // namespace

std::optional<TableShape> find_table_shape(View text, size_t rows) {
  text = slice(text, find_byte(text, 0, '\n') + 1, text.size());
  std::optional<TableShape> shape;
  size_t to_beat = 60;
  // Commas and spaces also occur inside cells, so they must do clearly better to win.
  for (const u8 separator : as_view("|;\t,: ")) {
    if (find_byte(slice(text, 0, 4 * kKiB), 0, separator) == std::min(text.size(), 4 * kKiB)) continue;
    const auto [percent, columns] = agreement(text, separator, rows);
    if (percent <= to_beat) continue;
    shape = {separator, columns};
    to_beat = percent + 15;
    if (to_beat >= 100) break;
  }
  return shape;
}

}  // namespace kbzip

#include "cli/report/tables.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace kbzip::cli {
namespace {

struct CsvCell {
  std::string operator()(const std::string& text) const { return csv_cell(text); }
  std::string operator()(const auto& number) const { return fmt::format("{}", number); }
};

}  // namespace

std::vector<std::vector<std::string>> table_cells(const Comparison& comparison) {
  std::vector<std::vector<std::string>> rows{
      {"tool", "threads", "bytes", "ratio", "compress", "decompress", "peak memory"}};
  const auto speed = [&](Usage usage) {
    return fmt::format("{:.1f} MB/s", usage.megabytes_per_second(comparison.size));
  };
  for (const Measurement& row : comparison.measurements) {
    if (!row.error.empty()) {
      rows.push_back({row.tool, "failed: " + row.error});
      continue;
    }
    rows.push_back({row.tool, std::to_string(row.threads), with_commas(row.packed_size),
                    fmt::format("{:.3f}", share(comparison.size, row.packed_size)), speed(row.compress),
                    speed(row.decompress),
                    fmt::format("{} MB", std::max(row.compress.peak_bytes, row.decompress.peak_bytes) / 1000000)});
  }
  return rows;
}

std::string comparison_text(const Comparison& comparison) {
  const std::vector<std::vector<std::string>> rows = table_cells(comparison);
  std::vector<std::size_t> widths(rows.front().size());
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t i = 0; i < (row.size() == widths.size() ? row.size() : 1); ++i)
      widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text = fmt::format("{}: {} bytes\n", printable(comparison.file), with_commas(comparison.size));
  for (const std::vector<std::string>& row : rows) {
    text += fmt::format("{:<{}}", row[0], widths[0]);
    for (std::size_t i = 1; i < row.size(); ++i) text += fmt::format("  {:>{}}", row[i], widths[i]);
    text += '\n';
  }
  return text;
}

std::string comparison_csv(std::span<const Comparison> comparisons) {
  std::string text;
  for (const Field& field : fields_of({}, {})) text.append(field.key).append(",");
  text.back() = '\n';
  for (const Comparison& comparison : comparisons) {
    for (const Measurement& measurement : comparison.measurements) {
      for (const Field& field : fields_of(comparison, measurement)) text += std::visit(CsvCell(), field.value) + ",";
      text.back() = '\n';
    }
  }
  return text;
}

}  // namespace kbzip::cli

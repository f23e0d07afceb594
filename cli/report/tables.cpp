#include "cli/report/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace kbzip::cli {
namespace {

struct CsvCell {
  std::string operator()(const std::string& text) const { return csv_cell(text); }
  std::string operator()(const auto& number) const { return fmt::format("{}", number); }
};

struct Column {
  std::string_view heading;
  std::size_t width;  // It is fixed, since each row is printed as it ends.
};

constexpr std::array<Column, 8> kColumns{{{"tool", 19},
                                          {"threads", 7},
                                          {"bytes", 14},
                                          {"ratio", 7},
                                          {"compress", 11},
                                          {"decompress", 11},
                                          {"CPU both ways", 15},
                                          {"peak memory", 11}}};

std::vector<std::string> cells_of(const Comparison& comparison, const Measurement& row) {
  if (!row.error.empty()) return {row.tool, "failed: " + row.error};
  const auto speed = [&](Usage usage) {
    return fmt::format("{:.1f} MB/s", usage.megabytes_per_second(comparison.size));
  };
  return {row.tool,
          std::to_string(row.threads),
          with_commas(row.packed_size),
          fmt::format("{:.3f}", share(comparison.size, row.packed_size)),
          speed(row.compress),
          speed(row.decompress),
          fmt::format("{:.2f} + {:.2f} s", row.compress.cpu_seconds, row.decompress.cpu_seconds),
          fmt::format("{} MB", std::max(row.compress.peak_bytes, row.decompress.peak_bytes) / 1000000)};
}

std::string after_first(const std::vector<std::string>& cells) {
  std::string text;
  for (std::size_t i = 1; i < cells.size(); ++i) text += fmt::format("  {:>{}}", cells[i], kColumns[i].width);
  return text + "\n";
}

}  // namespace

std::vector<std::vector<std::string>> table_cells(const Comparison& comparison) {
  std::vector<std::vector<std::string>> rows(1);
  for (const Column& column : kColumns) rows[0].emplace_back(column.heading);
  for (const Measurement& row : comparison.measurements) rows.push_back(cells_of(comparison, row));
  return rows;
}

std::string table_heading(const Comparison& comparison) {
  const std::vector<std::string> headings = table_cells(comparison).front();
  return fmt::format("{}: {} bytes\n", printable(comparison.file), with_commas(comparison.size)) +
         row_start(headings[0]) + after_first(headings);
}

std::string row_start(const std::string& tool) { return fmt::format("{:<{}}", tool, kColumns[0].width); }

std::string row_end(const Comparison& comparison, const Measurement& row) {
  return after_first(cells_of(comparison, row));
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

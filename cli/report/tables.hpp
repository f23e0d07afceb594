#pragma once

#include <span>
#include <string>
#include <vector>

#include "cli/report/comparison.hpp"

namespace kbzip::cli {

/// A heading and a row for each tool, for people. A row that failed is short, and ends with the reason.
std::vector<std::vector<std::string>> table_cells(const Comparison& comparison);

/// The text's table comes in parts, so that it names the tool that is running. `comparison` has no rows yet.
std::string table_heading(const Comparison& comparison);
std::string row_start(const std::string& tool);
std::string row_end(const Comparison& comparison, const Measurement& row);

std::string comparison_csv(std::span<const Comparison> comparisons);

}  // namespace kbzip::cli

#pragma once

#include <span>
#include <string>
#include <vector>

#include "cli/report/comparison.hpp"

namespace kbzip::cli {

/// A heading and a row for each tool, for people. A row that failed is short, and ends with the reason.
std::vector<std::vector<std::string>> table_cells(const Comparison& comparison);

std::string comparison_text(const Comparison& comparison);
std::string comparison_csv(std::span<const Comparison> comparisons);

}  // namespace kbzip::cli

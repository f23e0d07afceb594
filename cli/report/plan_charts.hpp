// Pictures of an analysis, as SVG. A megablock has the same colour in all of them.
#pragma once

#include <string>

#include "cli/report/analysis.hpp"

namespace kbzip::cli {

std::string file_map(const Analysis& analysis);
std::string histogram_chart(const Analysis& analysis, size_t megablock);
/// The dendrogram, and below it the matrix in the order of its leaves.
std::string matrix_chart(const Analysis& analysis);
std::string savings_chart(const Analysis& analysis);

}  // namespace kbzip::cli

// The page of --report: nothing is fetched, and only a treemap has a script.
#pragma once

#include <string>

#include "cli/report/analysis.hpp"
#include "cli/report/comparison.hpp"

namespace kbzip::cli {

std::string report_section(const Comparison& comparison, const Analysis& analysis);

enum class Scripts { kNone, kTreemap };
std::string report_page(const std::string& sections, Scripts scripts);

}  // namespace kbzip::cli

// The page of --report: no scripts, and nothing fetched.
#pragma once

#include <string>

#include "cli/report/analysis.hpp"
#include "cli/report/comparison.hpp"

namespace kbzip::cli {

std::string report_section(const Comparison& comparison, const Analysis& analysis);
std::string report_page(const std::string& sections);

}  // namespace kbzip::cli

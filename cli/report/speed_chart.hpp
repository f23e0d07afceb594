#pragma once

#include <string>

#include "cli/report/comparison.hpp"

namespace kbzip::cli {

/// Size against the speed of one direction, as SVG.
std::string speed_chart(const Comparison& comparison, Usage Measurement::*direction, const std::string& title);

}  // namespace kbzip::cli

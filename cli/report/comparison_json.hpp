// Its keys are a promise: add new ones, and never change or drop one.
#pragma once

#include <span>
#include <string>

#include "cli/report/comparison.hpp"

namespace kbzip::cli {

std::string comparison_json(std::span<const Comparison> comparisons);

}  // namespace kbzip::cli

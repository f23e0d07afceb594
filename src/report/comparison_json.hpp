// All JSON that the program writes. Its keys are a promise: add new ones, and never change or drop one.
#pragma once

#include <span>
#include <string>

#include "kbzip/info.hpp"
#include "report/comparison.hpp"

namespace kbzip::cli {

/// One line.
std::string archive_json(const std::string& name, const ArchiveInfo& archive);

std::string comparison_json(std::span<const Comparison> comparisons);

}  // namespace kbzip::cli

#pragma once

#include <memory>
#include <span>
#include <vector>
#include "model/split/records/column_coder.hpp"
#include "model/split/split.hpp"

namespace kbzip::records {

/// The cheapest way for each column, from estimates on its first cells. The keys form no cycle.
std::vector<Method> choose_methods(const CutText& text, std::span<const std::unique_ptr<ColumnCoder>> coders,
                                   const Environment& environment);

}  // namespace kbzip::records

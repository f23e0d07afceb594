#pragma once

#include <span>
#include <vector>
#include "model/split/records/form.hpp"

namespace kbzip::records {

/// Forms for most of these cells, the commonest first. None unless most cells hold numbers.
std::vector<Form> learn_forms(std::span<const View> cells);

}  // namespace kbzip::records

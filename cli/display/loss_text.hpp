#pragma once

#include <string>
#include <vector>

#include "kbzip/kbzip.hpp"

namespace kbzip::cli {

/// What a recovery lost, in no more lines than a screen holds.
std::vector<std::string> loss_text(const Recovery& recovery);

}  // namespace kbzip::cli

#pragma once

#include <vector>

#include "model/split/columns/table.hpp"

namespace kbzip {

/// Ways to give each column a stream, the likeliest first. Further columns follow the last.
std::vector<std::vector<u8>> group_columns(View sample, TableShape shape);

}  // namespace kbzip

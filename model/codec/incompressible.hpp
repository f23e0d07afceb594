#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// Whether sorting `data` would be wasted. Costs far less than that when true, and next to nothing when false.
bool looks_incompressible(View data);

}  // namespace kbzip

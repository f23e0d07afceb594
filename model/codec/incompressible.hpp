#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// Whether sorting `data` would be wasted. Costs far less than that when true, and next to nothing when false.
bool looks_incompressible(View data);

/// Whether it would save no more than a few percent.
bool looks_nearly_incompressible(View data);

/// About how many of the bytes are packed already, from a few samples.
size_t packed_bytes_in(View data);

}  // namespace kbzip

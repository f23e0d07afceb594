// Residuals, coded by the size of those around them. It sorts nothing, so it is several times as fast as a BWT.
#pragma once

#include "base/stream_type.hpp"

namespace kbzip::integers {

/// The block holds unsigned little-endian integers of the shape's element size, in rows if it has any.
Bytes encode(View block, const ArrayShape& shape);
void decode(View packed, MutableView block);

}  // namespace kbzip::integers

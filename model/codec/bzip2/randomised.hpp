#pragma once

#include "base/bytes.hpp"

namespace kbzip::bzip2 {

/// bzip2 0.9.0 changed some bytes of a block that was slow to sort. This takes the block before its runs are expanded.
void undo_randomising(MutableView block);

}  // namespace kbzip::bzip2

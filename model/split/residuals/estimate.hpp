#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// About the bytes that block sorting would make of a stream, at a tenth of its cost. Good for comparing like with
/// like.
double estimate_size(View stream);

}  // namespace kbzip

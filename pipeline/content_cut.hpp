#pragma once

#include "base/bytes.hpp"

namespace kbzip {

/// Where to end a piece, from `shortest` bytes on, by its content alone: behind the 64 bytes with the least hash.
/// After an edit, the next piece mostly ends where it did before, and so do all later ones.
size_t content_cut(View piece, size_t shortest);

}  // namespace kbzip

#pragma once

#include <xxhash.h>

#include "base/bytes.hpp"

namespace kbzip {

inline u64 hash64(View bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }
inline u32 hash32(View bytes) { return static_cast<u32>(hash64(bytes)); }

}  // namespace kbzip

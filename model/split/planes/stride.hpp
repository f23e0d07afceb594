#pragma once

#include "base/bytes.hpp"

namespace kbzip {

inline constexpr size_t kMaxStride = 256;

/// The record width of a binary array, judged by `probe_size` bytes in the middle. 0 if it looks like none.
size_t find_stride(View data, size_t probe_size = 8 * kKiB, size_t widest = kMaxStride);

}  // namespace kbzip

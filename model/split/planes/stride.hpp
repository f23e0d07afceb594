#pragma once

#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip {

inline constexpr size_t kMaxStride = 256;

/// The sum of the distances between the bytes of `a` and `b`. They count modulo 128, so that neither a float's sign nor
/// an integer's step from 0 to -1 is far.
template <Tier kTier>
u32 distance_kernel(const u8* a, const u8* b, size_t size);

/// The record width of a binary array, judged by `probe_size` bytes in the middle. 0 if it looks like none.
size_t find_stride(View data, size_t probe_size = 8 * kKiB, size_t widest = kMaxStride);

}  // namespace kbzip

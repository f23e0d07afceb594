#pragma once

#include <array>

#include "base/bytes.hpp"

namespace kbzip {

using Histogram = std::array<u32, 256>;

Histogram count_bytes(View bytes);

/// The bits that an ideal order-0 coder needs for symbols with these counts.
double entropy_bits(std::span<const u32> counts);

}  // namespace kbzip

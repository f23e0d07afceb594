// Drives libbz2 and our stand-in for it with the same calls, and compares all that a caller can see.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "support/samples.hpp"

namespace kbzip::test {

/// Gives the size of each buffer in turn. It may be 0, but not for ever.
using BufferSizes = std::function<size_t()>;

// Each returns the first difference, if there is one.

/// Codes, counters and data must agree after every call. On damage the code must, and the blocks before it.
std::optional<std::string> compare_decompression(View archive, const BufferSizes& sizes);

/// The two write different bytes, at different times. So each step, such as a flush, goes on until it is done, and then
/// its codes and counters must agree. `sizes` also chooses the steps, among them some that are not allowed.
std::optional<std::string> compare_compression(View data, int level, const BufferSizes& sizes);

}  // namespace kbzip::test

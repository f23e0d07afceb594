// Recognises content that has no header, by sniffing every 16 KiB.
#pragma once

#include <span>
#include <vector>
#include "model/split/detector.hpp"

namespace kbzip {

/// The regions within `parts`, in order and apart. No region crosses from one part to the next.
std::vector<Region> survey(View window, std::span<const Interval> parts, Executor& executor);

}  // namespace kbzip

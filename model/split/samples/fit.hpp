#pragma once

#include <span>
#include <vector>
#include "model/split/samples/predictor.hpp"

namespace kbzip::samples {

/// The weights with the least squared error on about `points` of the `count` samples. They add up to 1 over the taps
/// whose `anchors` entry is 0, and to 0 over each other group that shares an anchor: a tap's anchor is the tap that it
/// is measured from. So a constant offset in any channel changes nothing. Tap 0 is the sample before.
std::vector<i32> fit_weights(std::span<const i64> distances, std::span<const size_t> anchors, const i32* samples,
                             size_t count, size_t points);

}  // namespace kbzip::samples

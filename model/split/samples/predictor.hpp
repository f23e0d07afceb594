// Linear prediction in integers: a weighted sum of earlier samples, which wraps around at 64 bits.
#pragma once

#include <span>
#include "base/bytes.hpp"
#include "base/cpu.hpp"

namespace kbzip::samples {

inline constexpr unsigned kWeightBits = 12;
inline constexpr i32 kHeaviest = 1 << 24U;
inline constexpr size_t kMaxTaps = 48;
/// The kernels work on this many samples at once, and may read and write that far past their end.
inline constexpr size_t kLanes = 8;

/// Tap i is the sample `distances[i]` before the predicted one.
struct Predictor {
  std::span<const i64> distances;
  std::span<const i32> weights;
};

/// Samples are signed integers of `bits` bits, and residuals their zigzag differences from the prediction.
template <Tier kTier>
struct PredictorKernels {
  static void subtract(const Predictor& predictor, unsigned bits, const i32* samples, size_t count, u32* residuals);
  static void add(const Predictor& predictor, unsigned bits, const u32* residuals, size_t count, i32* samples);

  /// The dot products of all pairs of `rows` rows, into the lower triangle. `length` is a multiple of kLanes.
  /// Every tier adds in the same order.
  static void correlate(const double* matrix, size_t rows, size_t length, double* products);
};

}  // namespace kbzip::samples

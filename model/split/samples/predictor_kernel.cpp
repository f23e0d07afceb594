#include <algorithm>
#include <array>
#include <span>
#include <vector>
#include "base/simd.hpp"
#include "model/split/samples/predictor.hpp"

namespace kbzip::samples {

KBZIP_KERNEL_BEGIN

constexpr u64 kHalf = u64{1} << (kWeightBits - 1);

struct Tap {
  i64 distance;
  i64 weight;
};

using Sums = std::array<u64, kLanes>;

/// For kLanes samples from `at` on.
inline Sums weigh(std::span<const Tap> taps, const i32* at) {
  Sums sums;
#if KBZIP_TIER == KBZIP_SCALAR
  sums.fill(kHalf);
  for (const Tap& tap : taps) {
    for (size_t lane = 0; lane < kLanes; ++lane) sums[lane] += static_cast<u64>(tap.weight * (at - tap.distance)[lane]);
  }
#else
  // The multiplier takes every other sample, so the odd ones are shifted down and summed apart.
  __m256i even = _mm256_set1_epi64x(kHalf);
  __m256i odd = even;
  for (const Tap& tap : taps) {
    const __m256i values = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at - tap.distance));
    const __m256i weight = _mm256_set1_epi64x(tap.weight);
    even = _mm256_add_epi64(even, _mm256_mul_epi32(values, weight));
    odd = _mm256_add_epi64(odd, _mm256_mul_epi32(_mm256_srli_epi64(values, 32), weight));
  }
  const __m256i low = _mm256_unpacklo_epi64(even, odd);
  const __m256i high = _mm256_unpackhi_epi64(even, odd);
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(sums.data()), _mm256_permute2x128_si256(low, high, 0x20));
  _mm256_storeu_si256(reinterpret_cast<__m256i*>(&sums[4]), _mm256_permute2x128_si256(low, high, 0x31));
#endif
  return sums;
}

inline i32 wrap(u32 value, unsigned bits) { return static_cast<i32>(value << (32 - bits)) >> (32 - bits); }

void subtract_all(std::span<const Tap> taps, unsigned bits, const i32* samples, size_t count, u32* residuals) {
  for (size_t i = 0; i < count; i += kLanes) {
    const Sums sums = weigh(taps, samples + i);
    for (size_t lane = 0; lane < kLanes; ++lane)
      residuals[i + lane] =
          zigzag<u32>(wrap(static_cast<u32>(samples[i + lane]) - static_cast<u32>(sums[lane] >> kWeightBits), bits));
  }
}

/// Taps that reach a whole group back are summed for all its lanes. The kNear nearest must wait for each sample.
template <size_t kNear>
void add_all(std::span<const Tap> far, const std::array<i64, kLanes>& near, unsigned bits, const u32* residuals,
             size_t count, i32* samples) {
  std::array<i64, kNear> recent;
  for (size_t back = 0; back < kNear; ++back) recent[back] = *(samples - back - 1);
  for (size_t i = 0; i < count; i += kLanes) {
    const Sums sums = weigh(far, samples + i);
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; ++lane) {
      u64 sum = sums[lane];
      for (size_t back = kNear; back-- > 0;) sum += static_cast<u64>(near[back + 1] * recent[back]);
      for (size_t back = kNear - 1; back > 0; --back) recent[back] = recent[back - 1];
      recent[0] = wrap(static_cast<u32>(sum >> kWeightBits) + unzigzag(residuals[i + lane]), bits);
      if (i + lane < count) samples[i + lane] = recent[0];
    }
  }
}

double dot(const double* a, const double* b, size_t length) {
  std::array<double, kLanes> sums{};
  for (size_t i = 0; i < length; i += kLanes) {
    for (size_t lane = 0; lane < kLanes; ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

KBZIP_KERNEL_END

template <>
void PredictorKernels<kTier>::subtract(const Predictor& predictor, unsigned bits, const i32* samples, size_t count,
                                       u32* residuals) {
  std::vector<Tap> taps;
  for (size_t i = 0; i < predictor.weights.size(); ++i) taps.push_back({predictor.distances[i], predictor.weights[i]});
  subtract_all(taps, bits, samples, count, residuals);
}

template <>
void PredictorKernels<kTier>::add(const Predictor& predictor, unsigned bits, const u32* residuals, size_t count,
                                  i32* samples) {
  constexpr size_t kFewNear = 2;
  std::vector<Tap> far;
  std::array<i64, kLanes> near{};
  size_t farthest_near = 0;
  for (size_t i = 0; i < predictor.weights.size(); ++i) {
    const auto distance = static_cast<size_t>(predictor.distances[i]);
    if (distance >= kLanes) {
      far.push_back({predictor.distances[i], predictor.weights[i]});
    } else {
      // Taps may coincide. The sum wraps as the products would.
      near[distance] += predictor.weights[i];
      farthest_near = std::max(farthest_near, distance);
    }
  }
  (farthest_near <= kFewNear ? add_all<kFewNear> : add_all<kLanes - 1>)(far, near, bits, residuals, count, samples);
}

template <>
void PredictorKernels<kTier>::correlate(const double* matrix, size_t rows, size_t length, double* products) {
  for (size_t a = 0; a < rows; ++a) {
    for (size_t b = 0; b <= a; ++b) products[a * rows + b] = dot(matrix + a * length, matrix + b * length, length);
  }
}

}  // namespace kbzip::samples

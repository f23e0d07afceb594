#include "model/split/samples/fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace kbzip::samples {
namespace {

// Keeps the equations solvable where taps are alike, and the weights small.
constexpr double kRidge = 1e-9;
constexpr double kLargestWeight = 64;

/// Eigen's vector code adds in an order that depends on the CPU. Scalars of a type that it does not know stay in order.
struct Real {
  double value = 0;

  Real() = default;
  Real(double number) : value(number) {}  // NOLINT(google-explicit-constructor): Eigen converts its constants.
  friend Real operator+(Real a, Real b) { return a.value + b.value; }
  friend Real operator-(Real a, Real b) { return a.value - b.value; }
  friend Real operator*(Real a, Real b) { return a.value * b.value; }
  friend Real operator/(Real a, Real b) { return a.value / b.value; }
  friend Real& operator+=(Real& a, Real b) { return a = a + b; }
  friend Real& operator-=(Real& a, Real b) { return a = a - b; }
  [[maybe_unused]] friend Real& operator*=(Real& a, Real b) { return a = a * b; }
  friend Real& operator/=(Real& a, Real b) { return a = a / b; }
  [[maybe_unused]] friend Real operator-(Real a) { return -a.value; }
  friend Real abs(Real a) { return std::fabs(a.value); }
  friend auto operator<=>(Real a, Real b) = default;  // NOLINT(modernize-use-nullptr): it misreads the implied 0.
};

/// A code's length grows with the logarithm of an error, not with its square. So points where the signal moves fast,
/// such as edges and fill values, are scaled down until all count about alike.
void soften_outliers(Array<double>& matrix, size_t rows, size_t length) {
  Array<double> scales(length, 0);
  for (size_t row = 0; row < rows; ++row) {
    for (size_t i = 0; i < length; ++i) scales[i] += std::fabs(matrix[row * length + i]);
  }
  for (double& scale : scales) scale = 1 / (scale + static_cast<double>(rows));
  for (size_t row = 0; row < rows; ++row) {
    for (size_t i = 0; i < length; ++i) matrix[row * length + i] *= scales[i];
  }
}

using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
using Vector = Eigen::Matrix<Real, Eigen::Dynamic, 1>;

}  // namespace

std::vector<i32> fit_weights(std::span<const i64> distances, std::span<const size_t> anchors, const i32* samples,
                             size_t count, size_t points) {
  std::vector<size_t> free_taps;
  for (size_t tap = 0; tap < distances.size(); ++tap) {
    if (anchors[tap] != tap) free_taps.push_back(tap);
  }
  const size_t unknowns = free_taps.size();
  std::vector<i32> weights(distances.size());
  weights[0] = 1 << kWeightBits;
  // Points come in short runs, which are read faster. An odd step keeps them off any one column of a picture.
  const size_t runs = std::min(count, points) / kLanes;
  if (runs * kLanes < 2 * unknowns) return weights;
  const size_t step = runs * kLanes + kLanes > count ? kLanes : (count / runs - 1) | 1U;
  const size_t length = runs * kLanes;

  Array<double> matrix((unknowns + 1) * length);
  for (size_t row = 0; row <= unknowns; ++row) {
    const i32* const own = row < unknowns ? samples - distances[free_taps[row]] : samples;
    const i32* const anchor = samples - distances[row < unknowns ? anchors[free_taps[row]] : 0];
    double* const out = &matrix[row * length];
    for (size_t run = 0; run < runs; ++run) {
      for (size_t lane = 0; lane < kLanes; ++lane)
        out[run * kLanes + lane] =
            static_cast<double>(own[run * step + lane]) - static_cast<double>(anchor[run * step + lane]);
    }
  }
  soften_outliers(matrix, unknowns + 1, length);
  Array<double> products((unknowns + 1) * (unknowns + 1));
  dispatch(active_tier(), [&]<Tier kTier> {
    PredictorKernels<kTier>::correlate(matrix.data(), unknowns + 1, length, products.data());
  });

  const auto size = static_cast<Eigen::Index>(unknowns);
  Matrix normal(size, size);
  Vector target(size);
  for (Eigen::Index a = 0; a < size; ++a) {
    for (Eigen::Index b = 0; b <= a; ++b) normal(a, b) = products[a * (size + 1) + b];
    normal(a, a) = normal(a, a) * (1 + kRidge) + kRidge;
    target(a) = products[size * (size + 1) + a];
  }
  const Vector solution = normal.ldlt().solve(target);
  for (Eigen::Index i = 0; i < size; ++i) {
    const double exact = solution(i).value;
    const auto weight =
        static_cast<i32>(std::fabs(exact) < kLargestWeight ? std::lround(exact * (1 << kWeightBits)) : 0);
    weights[free_taps[i]] += weight;
    weights[anchors[free_taps[i]]] -= weight;
  }
  return weights;
}

}  // namespace kbzip::samples

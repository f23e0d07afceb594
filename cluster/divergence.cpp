#include "cluster/divergence.hpp"

#include <Eigen/Core>
#include <cmath>
#include <numeric>

namespace kbzip {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr double kShareUnit = 1 << 24;
constexpr double kBitUnit = 1 << 12;
// Added to every count, so that an unseen byte is rare instead of impossible.
constexpr double kSmoothing = 0.25;
constexpr size_t kRowsAtOnce = 64;

template <class Value>
Matrix tabulate(Histograms histograms, Value value) {
  Matrix matrix(histograms.size(), 256);
  double* out = matrix.data();
  for (const Histogram& histogram : histograms) {
    const double total = static_cast<double>(total_of(histogram)) + 256 * kSmoothing;
    for (const u32 count : histogram) *out++ = value(count, (count + kSmoothing) / total);
  }
  return matrix;
}

Matrix shares(Histograms histograms) {
  return tabulate(histograms, [](u32, double share) { return std::round(share * kShareUnit); });
}

Matrix code_lengths(Histograms histograms) {
  return tabulate(histograms, [](u32, double share) { return std::round(-std::log2(share) * kBitUnit); });
}

/// Builds a table from `product` of a few rows at a time, which keeps the matrices in cache.
template <class Product>
Table by_rows(Histograms rows, size_t columns, Product product) {
  Table table(rows.size(), columns);
  for (size_t row = 0; row < rows.size(); row += kRowsAtOnce) {
    const Matrix part = product(slice(rows, row, kRowsAtOnce));
    std::copy_n(part.data(), part.size(), table[row].data());
  }
  return table;
}

Matrix times_transposed(const Matrix& a, const Matrix& b) { return a * b.transpose(); }

}  // namespace

Table divergences(Histograms from, Histograms to, Divergence divergence) {
  const Matrix q = shares(to);
  const Matrix q_lengths = code_lengths(to);
  const Eigen::RowVectorXd q_entropy = q.cwiseProduct(q_lengths).rowwise().sum().transpose();
  return by_rows(from, to.size(), [&](Histograms rows) -> Matrix {
    const Matrix p = shares(rows);
    const Matrix p_lengths = code_lengths(rows);
    Matrix bits = times_transposed(p, q_lengths);
    bits.colwise() -= p.cwiseProduct(p_lengths).rowwise().sum().eval();
    if (divergence == Divergence::kJeffreys) bits += times_transposed(p_lengths, q).rowwise() - q_entropy;
    return bits.cwiseMax(0.0) / (kShareUnit * kBitUnit);
  });
}

Table coding_costs(Histograms chunks, Histograms models) {
  const Matrix lengths = code_lengths(models);
  return by_rows(chunks, models.size(), [&](Histograms rows) -> Matrix {
    return times_transposed(tabulate(rows, [](u32 count, double) { return count; }), lengths) / kBitUnit;
  });
}

u64 total_of(const Histogram& histogram) { return std::accumulate(histogram.begin(), histogram.end(), u64{0}); }

void add_to(Histogram& sum, const Histogram& more) {
  for (size_t byte = 0; byte < sum.size(); ++byte) sum[byte] += more[byte];
}

std::vector<Histogram> sum_by_label(Histograms chunks, std::span<const u8> labels) {
  std::vector<Histogram> sums(labels.empty() ? 0 : *std::max_element(labels.begin(), labels.end()) + 1);
  for (size_t i = 0; i < chunks.size(); ++i) add_to(sums[labels[i]], chunks[i]);
  return sums;
}

std::vector<Histogram> spread_sample(Histograms chunks, size_t count) {
  std::vector<const Histogram*> filled;
  for (const Histogram& chunk : chunks) {
    if (chunk != Histogram{}) filled.push_back(&chunk);
  }
  std::vector<Histogram> sample(std::min(count, filled.size()));
  for (size_t i = 0; i < sample.size(); ++i) sample[i] = *filled[i * filled.size() / sample.size()];
  return sample;
}

size_t index_of_least(std::span<const double> values) {
  return std::min_element(values.begin(), values.end()) - values.begin();
}

}  // namespace kbzip

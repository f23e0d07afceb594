// Divergences between byte histograms, as matrix products.
//
// Shares and logarithms are rounded to fixed point first. The products are then exact in doubles, so the order in
// which Eigen sums them, which depends on the machine's caches, cannot change a plan.
#pragma once

#include <vector>

#include "base/histogram.hpp"
#include "kbzip/options.hpp"

namespace kbzip {

class Table {
 public:
  Table() = default;
  Table(size_t rows, size_t columns) : columns_(columns), values_(rows * columns, 0.0) {}

  [[nodiscard]] size_t rows() const { return values_.size() / columns_; }
  [[nodiscard]] size_t columns() const { return columns_; }
  std::span<double> operator[](size_t row) { return {values_.data() + row * columns_, columns_}; }
  std::span<const double> operator[](size_t row) const { return {values_.data() + row * columns_, columns_}; }

 private:
  size_t columns_ = 1;
  Array<double> values_;
};

using Histograms = std::span<const Histogram>;

/// Bits a byte from each of `from` (rows) to each of `to` (columns), after smoothing.
Table divergences(Histograms from, Histograms to, Divergence divergence);

/// Bits to code each of `chunks` (rows) with the frequencies of each of `models` (columns).
Table coding_costs(Histograms chunks, Histograms models);

u64 total_of(const Histogram& histogram);
void add_to(Histogram& sum, const Histogram& more);

/// The sum of the histograms with each label.
std::vector<Histogram> sum_by_label(Histograms chunks, std::span<const u8> labels);

/// At most `count` histograms, evenly spread, leaving out empty ones.
std::vector<Histogram> spread_sample(Histograms chunks, size_t count);

size_t index_of_least(std::span<const double> values);

}  // namespace kbzip

// A Reed-Solomon code that rebuilds sectors which are known to be lost.
//
// One stripe holds at most 256 sectors, so sectors go to the stripes in turn. A long hole then takes only a few from
// each.
#pragma once

#include <vector>

#include "base/bytes.hpp"
#include "base/executor.hpp"

namespace kbzip::parity {

class ErasureCode {
 public:
  /// For at least one sector of data, with at least `percent` of parity.
  ErasureCode(size_t data_sectors, size_t sector_size, unsigned percent);

  [[nodiscard]] size_t data_sectors() const { return data_sectors_; }
  [[nodiscard]] size_t parity_sectors() const { return stripes_ * rows_; }

  [[nodiscard]] Bytes encode(View data, Executor& executor) const;

  /// `is_lost` has the data's sectors and then the parity's. It rebuilds the data of each stripe that has lost no more
  /// than it has parity, and unmarks those sectors.
  void restore(MutableView data, View parity, std::vector<bool>& is_lost) const;

 private:
  /// Among the parity's sectors.
  [[nodiscard]] size_t place_of_row(size_t stripe, size_t row) const;
  void restore_stripe(size_t stripe, MutableView data, View parity, std::vector<bool>& is_lost) const;

  size_t data_sectors_;
  size_t sector_size_;
  size_t stripes_;
  size_t rows_;  // Parity sectors in a stripe.
};

}  // namespace kbzip::parity

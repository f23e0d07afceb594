#include "container/parity/erasure_code.hpp"

#include <cassert>

#include "container/parity/galois.hpp"

namespace kbzip::parity {
namespace {

constexpr size_t kLongestStripe = 256;
// The shortest damage may still lie in two sectors.
constexpr size_t kFewestRows = 2;

/// Of a Cauchy matrix, in which every square part has an inverse.
u8 coefficient(size_t row, size_t column) { return inverse((kLongestStripe - 1 - row) ^ column); }

/// Gauss-Jordan elimination, until the first columns are the identity. They are part of a Cauchy matrix, so no pivot is
/// 0.
void eliminate(Matrix& matrix) {
  for (size_t pivot = 0; pivot < matrix.rows; ++pivot) {
    assert(matrix.at(pivot, pivot) != 0);
    const u8 scale = inverse(matrix.at(pivot, pivot));
    for (size_t column = 0; column < matrix.columns; ++column)
      matrix.at(pivot, column) = multiply(matrix.at(pivot, column), scale);
    for (size_t row = 0; row < matrix.rows; ++row) {
      const u8 factor = row == pivot ? 0 : matrix.at(row, pivot);
      for (size_t column = 0; column < matrix.columns; ++column)
        matrix.at(row, column) ^= multiply(matrix.at(pivot, column), factor);
    }
  }
}

/// What gives the lost columns from the kept ones and then those rows of parity.
Matrix solve(std::span<const size_t> lost, std::span<const size_t> kept, std::span<const size_t> rows) {
  // Each row says that its parity and all its terms add up to 0.
  Matrix equations(lost.size(), lost.size() + kept.size() + rows.size());
  for (size_t i = 0; i < rows.size(); ++i) {
    size_t place = 0;
    for (const size_t column : lost) equations.at(i, place++) = coefficient(rows[i], column);
    for (const size_t column : kept) equations.at(i, place++) = coefficient(rows[i], column);
    equations.at(i, place + i) = 1;
  }
  eliminate(equations);
  Matrix solution(lost.size(), kept.size() + rows.size());
  for (size_t i = 0; i < lost.size(); ++i)
    std::copy_n(&equations.at(i, lost.size()), solution.columns, &solution.at(i, 0));
  return solution;
}

}  // namespace

ErasureCode::ErasureCode(size_t data_sectors, size_t sector_size, unsigned percent)
    : data_sectors_(data_sectors), sector_size_(sector_size) {
  const size_t most_rows = kLongestStripe * percent / (100 + percent);
  stripes_ = divide_up(data_sectors, most_rows * 100 / percent);
  rows_ = std::max<size_t>(kFewestRows, divide_up(divide_up(data_sectors, stripes_) * percent, 100));
}

size_t ErasureCode::place_of_row(size_t stripe, size_t row) const {
  // The parity goes on with the stripe after the data's last.
  return row * stripes_ + (stripe + stripes_ - data_sectors_ % stripes_) % stripes_;
}

Bytes ErasureCode::encode(View data, Executor& executor) const {
  Bytes parity(parity_sectors() * sector_size_);
  executor.for_each(stripes_, [&](size_t stripe) {
    std::vector<const u8*> inputs;
    for (size_t i = stripe; i < data_sectors_; i += stripes_) inputs.push_back(&data[i * sector_size_]);
    std::vector<u8*> outputs;
    Matrix matrix(rows_, inputs.size());
    for (size_t row = 0; row < rows_; ++row) {
      outputs.push_back(&parity[place_of_row(stripe, row) * sector_size_]);
      for (size_t column = 0; column < inputs.size(); ++column) matrix.at(row, column) = coefficient(row, column);
    }
    combine(matrix, inputs, outputs, sector_size_);
  });
  return parity;
}

void ErasureCode::restore(MutableView data, View parity, std::vector<bool>& is_lost) const {
  for (size_t stripe = 0; stripe < stripes_; ++stripe) restore_stripe(stripe, data, parity, is_lost);
}

void ErasureCode::restore_stripe(size_t stripe, MutableView data, View parity, std::vector<bool>& is_lost) const {
  std::vector<size_t> lost;
  std::vector<size_t> kept;
  std::vector<const u8*> inputs;
  std::vector<u8*> outputs;
  for (size_t i = stripe; i < data_sectors_; i += stripes_) {
    (is_lost[i] ? lost : kept).push_back(i / stripes_);
    is_lost[i] ? outputs.push_back(&data[i * sector_size_]) : inputs.push_back(&data[i * sector_size_]);
  }
  std::vector<size_t> rows;
  for (size_t row = 0; row < rows_ && rows.size() < lost.size(); ++row) {
    if (is_lost[data_sectors_ + place_of_row(stripe, row)]) continue;
    rows.push_back(row);
    inputs.push_back(&parity[place_of_row(stripe, row) * sector_size_]);
  }
  if (lost.empty() || rows.size() < lost.size()) return;
  combine(solve(lost, kept, rows), inputs, outputs, sector_size_);
  for (const size_t column : lost) is_lost[column * stripes_ + stripe] = false;
}

}  // namespace kbzip::parity

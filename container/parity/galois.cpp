#include "container/parity/galois.hpp"

#include <algorithm>
#include <array>

#ifdef KBZIP_HAS_ISAL
#include <isa-l/erasure_code.h>
#endif

namespace kbzip::parity {
namespace {

constexpr unsigned kPolynomial = 0x11D;
constexpr size_t kOrder = 255;

/// Of 2, twice over, so that two logarithms can be added.
constexpr std::array<u8, 2 * kOrder> kPowers = [] {
  std::array<u8, 2 * kOrder> powers{};
  unsigned value = 1;
  for (u8& power : powers) {
    power = value;
    value = value < 128 ? 2 * value : (2 * value) ^ kPolynomial;
  }
  return powers;
}();

constexpr std::array<u8, 256> kLogarithms = [] {
  std::array<u8, 256> logarithms{};
  for (size_t i = 0; i < kOrder; ++i) logarithms[kPowers[i]] = i;
  return logarithms;
}();

using Products = std::array<std::array<u8, 256>, 256>;

const Products& products() {
  static const Products table = [] {
    Products all{};
    for (size_t a = 0; a < all.size(); ++a) {
      for (size_t b = 0; b < all.size(); ++b) all[a][b] = multiply(a, b);
    }
    return all;
  }();
  return table;
}

}  // namespace

u8 multiply(u8 first, u8 second) {
  return first == 0 || second == 0 ? 0 : kPowers[kLogarithms[first] + kLogarithms[second]];
}

u8 inverse(u8 number) { return kPowers[kOrder - kLogarithms[number]]; }

void combine_portably(const Matrix& matrix, std::span<const u8* const> inputs, std::span<u8* const> outputs,
                      size_t size) {
  for (size_t row = 0; row < matrix.rows; ++row) {
    u8* const output = outputs[row];
    std::fill_n(output, size, 0);
    for (size_t column = 0; column < matrix.columns; ++column) {
      const std::array<u8, 256>& times = products()[matrix.at(row, column)];
      const u8* const input = inputs[column];
      for (size_t i = 0; i < size; ++i) output[i] ^= times[input[i]];
    }
  }
}

void combine(const Matrix& matrix, std::span<const u8* const> inputs, std::span<u8* const> outputs, size_t size) {
#ifdef KBZIP_HAS_ISAL
  constexpr size_t kTableSize = 32;
  const auto rows = static_cast<int>(matrix.rows);
  const auto columns = static_cast<int>(matrix.columns);
  Bytes tables(kTableSize * matrix.cells.size());
  // It changes neither the matrix nor the inputs, though it does not say so.
  ec_init_tables(columns, rows, const_cast<u8*>(matrix.cells.data()), tables.data());
  ec_encode_data(static_cast<int>(size), columns, rows, tables.data(), const_cast<u8**>(inputs.data()),
                 const_cast<u8**>(outputs.data()));
#else
  combine_portably(matrix, inputs, outputs, size);
#endif
}

}  // namespace kbzip::parity

// Arithmetic in GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1. Adding is XOR.
#pragma once

#include <vector>

#include "base/bytes.hpp"

namespace kbzip::parity {

u8 multiply(u8 first, u8 second);
/// Of a number that is not 0.
u8 inverse(u8 number);

struct Matrix {
  Matrix(size_t rows, size_t columns) : rows(rows), columns(columns), cells(rows * columns) {}

  u8& at(size_t row, size_t column) { return cells[row * columns + column]; }
  [[nodiscard]] u8 at(size_t row, size_t column) const { return cells[row * columns + column]; }

  size_t rows;
  size_t columns;
  std::vector<u8> cells;
};

/// Each output becomes the sum of the inputs, times the cells of its row. All have `size` bytes.
void combine(const Matrix& matrix, std::span<const u8* const> inputs, std::span<u8* const> outputs, size_t size);
/// The twin of that, for a build without ISA-L.
void combine_portably(const Matrix& matrix, std::span<const u8* const> inputs, std::span<u8* const> outputs,
                      size_t size);

}  // namespace kbzip::parity

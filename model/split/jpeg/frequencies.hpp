// What both coders of coefficients know of a block.
#pragma once

#include <bit>

#include "model/split/jpeg/strip.hpp"

namespace kbzip::jpeg {

/// For each place in zigzag order, 8 times its vertical frequency plus its horizontal one.
inline constexpr std::array<u8, kCoefficients> kNatural = [] {
  std::array<u8, kCoefficients> places{};
  size_t k = 0;
  for (int sum = 0; sum < 15; ++sum) {
    for (int step = 0; step <= sum; ++step) {
      const int vertical = sum % 2 != 0 ? step : sum - step;
      if (vertical < 8 && sum - vertical < 8) places[k++] = 8 * vertical + sum - vertical;
    }
  }
  return places;
}();

/// The inverse, on a grid with two further rows and columns that lead to a place beyond the block.
inline constexpr size_t kGrid = 10;
inline constexpr std::array<u8, kGrid* kGrid> kZigzag = [] {
  std::array<u8, kGrid * kGrid> places{};
  places.fill(kCoefficients);
  for (size_t k = 0; k < kCoefficients; ++k) places[kNatural[k] / 8 * kGrid + kNatural[k] % 8] = k;
  return places;
}();

struct Neighbours {
  u8 right;
  u8 below;
  u8 diagonal;
  u8 band;  ///< From 0 to 7, by frequency.
};
inline constexpr std::array<Neighbours, kCoefficients> kNeighbours = [] {
  std::array<Neighbours, kCoefficients> all{};
  for (size_t k = 0; k < kCoefficients; ++k) {
    const size_t cell = kNatural[k] / 8 * kGrid + kNatural[k] % 8;
    constexpr std::array<u8, 15> kBands{0, 0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 7, 7, 7};
    all[k] = {kZigzag[cell + 1], kZigzag[cell + kGrid], kZigzag[cell + kGrid + 1],
              kBands[kNatural[k] / 8 + kNatural[k] % 8]};
  }
  return all;
}();

/// What each frequency adds at a block's edge, in 256ths of what the mean does.
inline constexpr std::array<i64, 8> kAtEdge{256, 355, 334, 301, 256, 201, 139, 71};

/// Magnitudes count only up to this in contexts, so that their sums fit 16 bits.
inline constexpr u16 kLargestCounted = 255;

inline constexpr u32 kLevels = 52;

/// A logarithm with four steps to an octave, below kLevels.
inline u32 level_of(u32 sum) {
  static constexpr std::array<u8, 16384> kTable = [] {
    std::array<u8, 16384> levels{};
    for (u32 i = 0; i < levels.size(); ++i) {
      const u32 dropped = std::max<u32>(std::bit_width(i), 3) - 3;
      levels[i] = 4 * dropped + (i >> dropped);
    }
    return levels;
  }();
  return kTable[std::min<u32>(sum, kTable.size() - 1)];
}

}  // namespace kbzip::jpeg

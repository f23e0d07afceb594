#include "base/histogram.hpp"

#include <cmath>
#include <numeric>

namespace kbzip {

Histogram count_bytes(View bytes) {
  // Four tables, so that a run of one byte does not wait on one counter.
  std::array<Histogram, 4> parts{};
  size_t i = 0;
  for (; i + 8 <= bytes.size(); i += 8) {
    const u64 word = load<u64>(&bytes[i]);
    for (unsigned lane = 0; lane < 8; ++lane) ++parts[lane % 4][word >> (8 * lane) & 0xFFU];
  }
  for (; i < bytes.size(); ++i) ++parts[0][bytes[i]];
  for (unsigned byte = 0; byte < 256; ++byte) parts[0][byte] += parts[1][byte] + parts[2][byte] + parts[3][byte];
  return parts[0];
}

double entropy_bits(std::span<const u32> counts) {
  // Most counts of a sample are small, and a logarithm costs more than counting them did.
  constexpr u32 kTabled = 1024;
  static const std::array<double, kTabled> products = [] {
    std::array<double, kTabled> table{};
    for (u32 count = 2; count < kTabled; ++count) table[count] = count * std::log2(static_cast<double>(count));
    return table;
  }();
  const auto product_of = [](u32 count) {
    return count < kTabled ? products[count] : count * std::log2(static_cast<double>(count));
  };
  // In pairs, so that fewer additions wait for each other.
  double sum = counts.size() % 2 == 0 ? 0 : product_of(counts.back());
  for (size_t i = 0; i + 1 < counts.size(); i += 2) sum += product_of(counts[i]) + product_of(counts[i + 1]);
  const u64 total = std::accumulate(counts.begin(), counts.end(), u64{0});
  return total == 0 ? 0 : static_cast<double>(total) * std::log2(static_cast<double>(total)) - sum;
}

}  // namespace kbzip

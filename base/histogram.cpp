#include "base/histogram.hpp"

#include <cmath>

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
  double total = 0;
  double sum = 0;
  for (const u32 count : counts) {
    total += count;
    if (count > 1) sum += count * std::log2(static_cast<double>(count));
  }
  return total == 0 ? 0 : total * std::log2(total) - sum;
}

}  // namespace kbzip

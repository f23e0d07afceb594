#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <vector>
#include "base/simd.hpp"
#include "model/split/signature_scan.hpp"

namespace kbzip {

KBZIP_KERNEL_BEGIN

constexpr size_t kLanes = 64;

struct Pattern {
  std::array<u8, kLanes> first;
  std::array<u8, kLanes> last;
  size_t distance;
};

/// Returns where it stopped, which is less than kLanes before `end`.
size_t scan(const u8* data, size_t at, size_t end, std::span<const Pattern> patterns, std::vector<u32>& found) {
  for (; at + kLanes <= end; at += kLanes) {
    u64 mask = 0;
    for (const Pattern& pattern : patterns)
      mask |=
          equal_mask(data + at, pattern.first.data()) & equal_mask(data + at + pattern.distance, pattern.last.data());
    for (; mask != 0; mask &= mask - 1) found.push_back(at + std::countr_zero(mask));
  }
  return at;
}

KBZIP_KERNEL_END

template <>
void signature_kernel<kTier>(View data, size_t begin, size_t end, std::span<const SignatureEnds> ends,
                             std::vector<u32>& found) {
  std::vector<Pattern> patterns(ends.size());
  size_t reach = 0;
  for (size_t i = 0; i < ends.size(); ++i) {
    patterns[i].first.fill(ends[i].first);
    patterns[i].last.fill(ends[i].last);
    patterns[i].distance = ends[i].distance;
    reach = std::max(reach, ends[i].distance);
  }
  const size_t safe_end = std::min(end, data.size() - std::min(data.size(), reach));
  for (size_t at = scan(data.data(), begin, safe_end, patterns, found); at < end; ++at) found.push_back(at);
}

}  // namespace kbzip

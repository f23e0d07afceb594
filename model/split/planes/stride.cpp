#include "model/split/planes/stride.hpp"

#include <algorithm>
#include <array>

namespace kbzip {
namespace {

bool is_text(View probe) {
  u32 controls = 0;
  for (const u8 byte : probe) controls += byte < '\t' || (byte > '\r' && byte < 0x1B) ? 1 : 0;
  return size_t{controls} * 256 < probe.size();
}

}  // namespace

size_t find_stride(View data, size_t probe_size, size_t widest) {
  const View probe = slice(data, (data.size() - std::min(data.size(), probe_size)) / 2, probe_size);
  widest = std::min(widest, probe.size() / 8);
  if (widest < 8 || is_text(probe)) return 0;
  // Bytes one record apart are close in value.
  std::array<u64, kMaxStride + 1> distances{};
  const Tier tier = active_tier();
  u64 total = 0;
  size_t best = 1;
  for (size_t lag = 1; lag <= widest; ++lag) {
    distances[lag] = dispatch(
        tier, [&]<Tier kTier> { return distance_kernel<kTier>(probe.data(), &probe[lag], probe.size() - widest); });
    total += distances[lag];
    if (distances[lag] < distances[best]) best = lag;
  }
  const u64 mean = total / widest;
  // Eight-byte floats with one steady byte come to 7/8 of the mean.
  if (distances[best] * 100 >= mean * 90) return 0;
  // Multiples of the width do about as well as the width itself.
  const u64 good = distances[best] + (mean - distances[best]) / 4;
  size_t stride = 1;
  while (best % stride != 0 || distances[stride] > good) ++stride;
  return stride;
}

}  // namespace kbzip

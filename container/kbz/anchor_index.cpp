#include "container/kbz/anchor_index.hpp"

#include "model/split/repeats/anchors.hpp"

namespace kbzip {
namespace {

// Beyond 16 TiB, a history gets no more anchors.
constexpr unsigned kAddressBits = 44;
constexpr u64 kAddressMask = (u64{1} << kAddressBits) - 1;

/// From the bits just below those that choose the bucket.
u64 check_of(u64 hash) { return hash << 32U & ~kAddressMask; }

}  // namespace

std::vector<SparseAnchor> find_sparse_anchors(View data) {
  // So much is still in the cache when its anchors are hashed.
  constexpr size_t kStep = 32 * kKiB;
  std::vector<SparseAnchor> anchors;
  Array<u32> positions;
  for (size_t start = 0; start < data.size(); start += kStep) {
    positions.clear();
    const size_t stop = std::min(data.size(), start + kStep);
    dispatch(active_tier(), [&]<Tier kTier> { sparse_anchor_kernel<kTier>(data, start, stop, positions); });
    for (const u32 position : positions) {
      const u64 hash = anchor_hash(&data[position]);
      anchors.push_back({position, (hash ^ hash >> 32U) * kAnchorMultiplier});
    }
  }
  return anchors;
}

std::optional<u64> AnchorIndex::find(u64 hash) const {
  if (entries_.empty()) return std::nullopt;
  for (const u64 entry : std::span(entries_).subspan(bucket_of(hash), kBucketSize)) {
    if (entry != 0 && (entry & ~kAddressMask) == check_of(hash)) return entry & kAddressMask;
  }
  return std::nullopt;
}

void AnchorIndex::add(std::span<const SparseAnchor> anchors, u64 start) {
  constexpr size_t kAhead = 8;
  if (entries_.empty() && !anchors.empty()) entries_ = Array<u64>(kMemory / sizeof(u64), 0);
  for (size_t i = 0; i < anchors.size(); ++i) {
    prefetch(anchors[std::min(i + kAhead, anchors.size() - 1)].hash);
    const auto [position, hash] = anchors[i];
    if (start + position > kAddressMask || find(hash)) continue;
    u64& lowest = *std::ranges::min_element(std::span(entries_).subspan(bucket_of(hash), kBucketSize));
    lowest = std::max(lowest, check_of(hash) | (start + position));
  }
}

}  // namespace kbzip

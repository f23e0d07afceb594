// First come the anchors. Each is linked to the latest earlier one with the same bytes before it, and links are then
// checked and extended both ways. All three steps run in parallel, in shares that do not depend on the thread count.
#include "model/split/repeats/repeat_finder.hpp"

#include <array>

#include "model/split/repeats/anchors.hpp"
#include "model/split/repeats/variety.hpp"

namespace kbzip {
namespace {

constexpr size_t kSliceSize = kMiB;
// So much text is still in the first-level cache when its anchors are hashed.
constexpr size_t kStretch = 8 * kKiB;
// Planning takes about 100 bytes for each repeat, so a slice of nothing but short ones would need more than its size.
constexpr size_t kMostInSlice = kSliceSize / 160;
constexpr u32 kLongCopy = 512;
constexpr unsigned kShareBits = 5;
constexpr size_t kShares = size_t{1} << kShareBits;

struct Anchor {
  u32 position;
  u32 hash;
};

struct Slice {
  std::array<Array<Anchor>, kShares> shares;  // By the top bits of the hash. Once linked, `hash` is the source, or 0.
  Array<u8> order;                            // The share of each anchor, in the order of the text.
  Repeats repeats;
};

void share_anchors(View data, size_t begin, size_t end, const Repeats& far, Slice& slice) {
  slice.order.reserve((end - begin) >> (kAnchorBits - 1));
  for (Array<Anchor>& share : slice.shares) share.reserve(((end - begin) >> (kAnchorBits + kShareBits)) * 9 / 8);
  Array<u32> positions;
  for (size_t start = begin; start < end; start += kStretch) {
    const size_t stop = std::min(end, start + kStretch);
    if (is_within_one(far, start, stop)) continue;
    positions.clear();
    find_anchors(data, start, stop, positions);
    for (const u32 position : positions) {
      const u32 hash = anchor_hash(data.data() + position) >> 32U;
      slice.order.push_back(hash >> (32 - kShareBits));
      slice.shares[hash >> (32 - kShareBits)].push_back({position, hash});
    }
  }
}

void link_anchors(std::span<Slice> slices, size_t share) {
  size_t count = 0;
  for (const Slice& slice : slices) count += slice.shares[share].size();
  Array<Anchor> latest(std::bit_ceil(2 * count + 1), {});
  const size_t mask = latest.size() - 1;
  for (Slice& slice : slices) {
    Array<Anchor>& anchors = slice.shares[share];
    for (size_t i = 0; i < anchors.size(); ++i) {
      __builtin_prefetch(&latest[anchors[std::min(i + 16, anchors.size() - 1)].hash & mask]);
      const Anchor earlier = std::exchange(latest[anchors[i].hash & mask], anchors[i]);
      anchors[i].hash = earlier.hash == anchors[i].hash ? earlier.position : 0;
    }
  }
}

/// The match around `position` at `distance`, within `begin` to `end`.
Repeat extend(const u8* data, u32 position, u32 distance, u32 begin, u32 end) {
  const u32 ahead = common_prefix(data + position, data + position - distance, end - position);
  u32 start = position;
  const u32 floor = std::max(begin, distance);
  while (start >= floor + 8 && load<u64>(data + start - 8) == load<u64>(data + start - 8 - distance)) start -= 8;
  while (start > floor && data[start - 1] == data[start - 1 - distance]) --start;
  return {start, position + ahead - start, distance};
}

/// Takes over the repeats just before `match` that would match at its distance too.
void absorb_earlier(const u8* data, Repeat& match, Repeats& repeats) {
  // Comparing long ones again and again could take quadratic time.
  constexpr u32 kLongestAbsorbed = 4 * kKiB;
  while (!repeats.empty() && repeats.back().end() == match.position && repeats.back().length <= kLongestAbsorbed) {
    const u32 floor = repeats.size() > 1 ? repeats[repeats.size() - 2].end() : repeats.back().position;
    const u32 start = extend(data, match.position, match.distance, floor, match.position).position;
    if (start > repeats.back().position) return;
    match = {start, match.end() - start, match.distance};
    repeats.pop_back();
  }
}

void extend_links(View data, u32 begin, u32 end, RepeatPolicy policy, Slice& slice) {
  Array<Anchor> links(slice.order.size() + 1);
  size_t count = 0;
  std::array<size_t, kShares> next{};
  for (const u8 share : slice.order) {
    links[count] = slice.shares[share][next[share]++];
    count += links[count].hash != 0 ? 1 : 0;
  }
  u32 covered = begin;
  Repeat refused{};
  VarietyMeter meter;
  u32 long_distance = 0;  // Of the latest long repeat.
  for (size_t i = 0; i < count; ++i) {
    __builtin_prefetch(&data[links[std::min(i + 8, count - 1)].hash]);
    const auto [position, source] = links[i];
    const u32 distance = position - source;
    // Text that the coder sees nearby anyway is not worth fetching from afar.
    const bool seen_nearby = position <= refused.end() && refused.distance < policy.near_distance;
    if (position <= covered || seen_nearby || (position <= refused.end() && distance == refused.distance)) continue;
    Repeat match = extend(data.data(), position, distance, covered, end);
    // The latest place with these bytes is often a stock phrase. An edited copy goes on where it left off.
    if (long_distance != 0 && long_distance != distance) {
      const Repeat resumed = extend(data.data(), position, long_distance, covered, end);
      if (resumed.length >= match.length) match = resumed;
    }
    const u32 wanted_variety = match.distance < policy.near_distance ? policy.near_variety : policy.far_variety;
    if (is_worth_removing(data.subspan(match.position, match.length), wanted_variety, meter)) {
      absorb_earlier(data.data(), match, slice.repeats);
      slice.repeats.push_back(match);
      if (match.length >= kLongCopy) long_distance = match.distance;
      covered = match.end();
    } else {
      refused = match;
    }
  }
  keep_longest(slice.repeats, kMostInSlice);
  slice.shares = {};
  slice.order = {};
}

/// The parts of `repeats` that lie in none of the `others` for which `yields(repeat, other)`.
template <class Yields>
Repeats without_overlaps(const Repeats& repeats, const Repeats& others, Yields yields) {
  constexpr u32 kShortestRemnant = 32;
  Repeats kept;
  auto first = others.begin();
  for (const Repeat& repeat : repeats) {
    u32 start = repeat.position;
    const auto keep_up_to = [&](u32 end) {
      if (end >= start + kShortestRemnant) kept.push_back({start, end - start, repeat.distance});
    };
    while (first != others.end() && first->end() <= start) ++first;
    for (auto other = first; other != others.end() && other->position < repeat.end(); ++other) {
      if (!yields(repeat, *other)) continue;
      keep_up_to(other->position);
      start = other->end();
    }
    keep_up_to(repeat.end());
  }
  return kept;
}

}  // namespace

void find_anchors(View data, size_t begin, size_t end, Array<u32>& anchors) {
  dispatch(active_tier(), [&]<Tier kTier> { anchor_kernel<kTier>(data, begin, end, anchors); });
}

Repeats find_repeats(View data, RepeatPolicy policy, Executor& executor, const Repeats& far) {
  std::vector<Slice> slices(divide_up(data.size(), kSliceSize));
  const auto end_of = [&](size_t i) { return std::min(data.size(), (i + 1) * kSliceSize); };
  executor.for_each(slices.size(), [&](size_t i) { share_anchors(data, i * kSliceSize, end_of(i), far, slices[i]); });
  executor.for_each(kShares, [&](size_t share) { link_anchors(slices, share); });
  executor.for_each(slices.size(), [&](size_t i) { extend_links(data, i * kSliceSize, end_of(i), policy, slices[i]); });
  Repeats repeats;
  for (const Slice& slice : slices) {
    for (const Repeat& repeat : slice.repeats) {
      if (!repeats.empty() && repeats.back().end() == repeat.position && repeats.back().distance == repeat.distance) {
        repeats.back().length += repeat.length;
      } else {
        repeats.push_back(repeat);
      }
    }
  }
  if (far.empty()) return repeats;
  // Where two overlap, the longer keeps those bytes.
  const Repeats near =
      without_overlaps(repeats, far, [](const Repeat& own, const Repeat& other) { return other.length > own.length; });
  const Repeats kept_far =
      without_overlaps(far, near, [](const Repeat& /*own*/, const Repeat& /*other*/) { return true; });
  repeats.clear();
  std::ranges::merge(near, kept_far, std::back_inserter(repeats), {}, &Repeat::position, &Repeat::position);
  return repeats;
}

}  // namespace kbzip

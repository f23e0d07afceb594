#include "container/kbz/lead_finder.hpp"

#include <map>

#include "model/planner/plan.hpp"

namespace kbzip {
namespace {

// Two hits belong to one copy if their shifts differ by less.
constexpr i64 kLargestDrift = 4 * kKiB;
// A copy seldom reaches further than this beyond its last hit.
constexpr u32 kReach = 32 * kKiB;
// What one hit stands for, unless the one before has the same shift.
constexpr u32 kBytesPerHit = kKiB;
// Another window costs a reader its maps and a megablock, so it must give one part in so many of this one.
constexpr size_t kLeastShare = 512;

/// Were every small copy to add to the depth, the limit would soon be reached, and large copies be lost. So the less
/// that a window gives, the less deep it may be.
unsigned deepest_for(u64 given, size_t window_size) {
  constexpr unsigned kDepthPerDoubling = 6;
  const auto halvings = static_cast<unsigned>(std::bit_width(window_size / std::max<u64>(given, 1) / 2));
  return kMaxHistoryDepth - 1 - std::min(kMaxHistoryDepth - 1, kDepthPerDoubling * halvings);
}

}  // namespace

void LeadFinder::add_base_bytes(View bytes) {
  index_.add(find_sparse_anchors(bytes), size_);
  size_ += bytes.size();
}

void LeadFinder::end_base() {
  const u64 start = parts_.empty() ? 0 : parts_.back().range.offset + parts_.back().range.length;
  along_base_ = Hit{0, static_cast<i64>(start), parts_.size()};
  parts_.push_back({.range = {start, size_ - start}, .is_base = true, .depth = 0});
}

std::vector<LeadFinder::Hit> LeadFinder::look_up(std::span<const SparseAnchor> anchors) const {
  constexpr size_t kAhead = 8;
  std::vector<Hit> hits;
  for (size_t i = 0; i < anchors.size(); ++i) {
    index_.prefetch(anchors[std::min(i + kAhead, anchors.size() - 1)].hash);
    const std::optional<u64> address = index_.find(anchors[i].hash);
    if (!address) continue;
    const auto after =
        std::ranges::upper_bound(parts_, *address, {}, [](const Part& part) { return part.range.offset; });
    hits.push_back({anchors[i].position, static_cast<i64>(*address) - anchors[i].position,
                    static_cast<size_t>(after - parts_.begin() - 1)});
  }
  return hits;
}

/// A base has been decoded anyway, so any hit in it is.
std::vector<LeadFinder::Hit> LeadFinder::worth_following(std::vector<Hit> hits, size_t window_size) const {
  // Stock phrases within a copy lead elsewhere, so a hit's fellow need not be its neighbour.
  constexpr size_t kNeighbours = 3;
  std::vector<Hit> kept;
  std::map<size_t, u64> given;
  for (size_t i = 0; i < hits.size(); ++i) {
    const Hit& hit = hits[i];
    const auto near = slice(std::span(hits), i - std::min(i, kNeighbours), 2 * kNeighbours + 1);
    const auto is_fellow = [&](const Hit& other) {
      return &other != &hit && std::abs(other.shift - hit.shift) < kLargestDrift;
    };
    if (!parts_[hit.part].is_base && std::ranges::none_of(near, is_fellow)) continue;
    const u32 gap = hit.position - (kept.empty() ? 0 : kept.back().position);
    given[hit.part] += !kept.empty() && kept.back().shift == hit.shift ? gap : std::min(gap, kBytesPerHit);
    kept.push_back(hit);
  }
  std::erase_if(kept, [&](const Hit& hit) {
    const Part& part = parts_[hit.part];
    const u64 size = given[hit.part];
    return !part.is_base && (size * kLeastShare < window_size || part.depth > deepest_for(size, window_size));
  });
  return kept;
}

/// It reaches to the hits on both sides, or as far as a copy is likely to.
Lead LeadFinder::lead_for(std::span<const Hit> hits, size_t i, size_t window_size) const {
  const Hit& hit = hits[i];
  const u32 before = hit.position - (i == 0 ? 0 : hits[i - 1].position);
  const u32 after = (i + 1 == hits.size() ? window_size : hits[i + 1].position) - hit.position;
  u32 reach = parts_[hit.part].is_base ? UINT32_MAX : kReach;
  // In a long history, the hits of one copy lie far apart.
  if (i > 0 && hits[i - 1].shift == hit.shift) reach = std::max(reach, 4 * before);
  if (i + 1 < hits.size() && hits[i + 1].shift == hit.shift) reach = std::max(reach, 4 * after);
  return {hit.position - std::min(before, reach), hit.position + std::min(after, reach), hit.shift,
          parts_[hit.part].range};
}

/// The index knows only the first of a base's own copies, and nothing of bytes without anchors. But most of a tree that
/// has hardly changed lies at one shift.
std::optional<Lead> LeadFinder::lead_along_base(std::span<const Hit> hits, size_t window_size) {
  if (!along_base_) return std::nullopt;
  std::map<i64, size_t> counts;
  size_t most = 0;
  const i64 usual = along_base_->shift;
  for (const Hit& hit : hits) {
    if (!parts_[hit.part].is_base) continue;
    // Any sign that the shift so far still holds outweighs the base's own copies.
    const size_t count = counts[hit.shift] += hit.shift == usual ? hits.size() : 1;
    if (count > most) along_base_ = hit;
    most = std::max(most, count);
  }
  const Lead lead{0, static_cast<u32>(window_size), along_base_->shift, parts_[along_base_->part].range};
  along_base_->shift += static_cast<i64>(window_size);
  return lead;
}

Leads LeadFinder::find_and_add(View window, Next next) {
  if (parts_.empty() && next == Next::kNone) return {};
  const std::vector<SparseAnchor> anchors = find_sparse_anchors(window);
  const std::vector<Hit> hits = worth_following(look_up(anchors), window.size());
  Leads found;
  if (const std::optional<Lead> lead = lead_along_base(hits, window.size())) found.leads.push_back(*lead);
  for (size_t i = 0; i < hits.size(); ++i) {
    const Lead lead = lead_for(hits, i, window.size());
    const bool goes_on = i > 0 && hits[i - 1].shift == hits[i].shift && hits[i - 1].part == hits[i].part;
    if (!goes_on) found.leads.push_back(lead);
    found.leads.back().end = lead.end;
    if (!parts_[hits[i].part].is_base) found.depth = std::max(found.depth, parts_[hits[i].part].depth + 1);
  }
  if (next == Next::kMoreWindows && found.depth < kMaxHistoryDepth) index_.add(anchors, size_);
  parts_.push_back({.range = {size_, window.size()}, .is_base = false, .depth = found.depth});
  size_ += window.size();
  return found;
}

}  // namespace kbzip

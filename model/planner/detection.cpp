#include "model/planner/detection.hpp"

#include <algorithm>
#include <cassert>
#include <map>
#include <span>
#include <string_view>
#include "base/byte_io.hpp"
#include "model/split/registry.hpp"
#include "model/split/signature_scan.hpp"

namespace kbzip {
namespace {

constexpr size_t kScanStep = kMiB;

/// A window's megablocks are coded one by one, but all that lies inside one of them is held at once.
size_t expandable_bytes(const Planning& planning, size_t size = 0) {
  if (planning.nesting.depth >= planning.effort.container_depth) return 0;
  return planning.nesting.depth == 0 ? SIZE_MAX
                                     : std::max(planning.effort.longest_megablock, size) / planning.nesting.depth;
}

bool is_sought(const Split& split, const Planning& planning) {
  // Each level of nesting holds its bytes once more, and only containers gain from being nested in themselves.
  const bool is_nested_in_itself = (planning.nesting.splits >> split.id & 1U) != 0;
  return planning.allows(split) && (split.detector.expands ? expandable_bytes(planning) != 0 : !is_nested_in_itself);
}

/// Where regions overlap, those of earlier splits stay. But a few small ones inside a large one are more likely bytes
/// that look like a header, and go. Returns whether `region` has room.
bool make_room_for(const Region& region, std::map<size_t, Finding>& by_end) {
  constexpr size_t kNegligibleShare = 16;
  const auto first = by_end.upper_bound(region.begin);
  auto last = first;
  for (size_t covered = 0; last != by_end.end() && last->second.region.begin < region.end; ++last) {
    const Region& other = last->second.region;
    covered += other.size();
    if (covered * kNegligibleShare > region.size()) return false;
  }
  by_end.erase(first, last);
  return true;
}

bool is_within_far_one(const Repeats& repeats, Interval span) {
  const auto repeat = std::ranges::partition_point(repeats, [=](const Repeat& one) { return one.end() < span.end; });
  return repeat != repeats.end() && repeat->position <= span.begin && repeat->is_far();
}

/// A carry has a split's number, a length and that many bytes, for each split that has any.
View carried_for(const Split& split, View carried) {
  for (ByteReader in(carried); !in.at_end();) {
    const u8 id = in.byte();
    const View own = in.take(in.varint());
    if (id == split.id) return own;
  }
  return {};
}

}  // namespace

SignatureHits scan_for_signatures(View window, const Planning& planning) {
  std::vector<std::string_view> signatures;
  std::vector<size_t> owners;
  for (size_t i = 0; i < all_splits().size(); ++i) {
    if (!is_sought(all_splits()[i], planning)) continue;
    for (const std::string_view signature : all_splits()[i].detector.signatures) {
      signatures.push_back(signature);
      owners.push_back(i);
    }
  }
  std::vector<std::vector<SignatureHit>> steps(signatures.empty() ? 0 : divide_up(window.size(), kScanStep));
  planning.executor.for_each(steps.size(), [&](size_t i) {
    steps[i] = find_signatures(window, i * kScanStep, std::min(window.size(), (i + 1) * kScanStep), signatures);
    // No real file starts every few bytes, and each hit costs memory and a look.
    constexpr size_t kMostHits = kScanStep / 64;
    if (steps[i].size() > kMostHits) steps[i] = std::vector(steps[i].begin(), steps[i].begin() + kMostHits);
  });
  SignatureHits hits(all_splits().size());
  for (const std::vector<SignatureHit>& step : steps) {
    for (const SignatureHit& hit : step) hits[owners[hit.signature]].push_back(hit.position);
  }
  return hits;
}

size_t unfinished_tail(size_t window_size, const std::function<View(size_t)>& tail_of, const Options& options) {
  // Most windows show within this much that they end in nothing of the kind.
  constexpr size_t kFirstLook = 8 * kKiB;
  constexpr size_t kGrowth = 8;
  const Planning planning{options, in_turn()};
  const size_t most = window_size / 2;
  for (const Split& split : all_splits()) {
    if (split.detector.unfinished == nullptr || !is_sought(split, planning)) continue;
    std::optional<size_t> size = 0;
    for (size_t look = 0; size == 0 && look < most;) {
      look = std::min(most, std::max(kFirstLook, kGrowth * look));
      size = split.detector.unfinished(tail_of(look));
    }
    if (size.value_or(0) != 0) return *size;
  }
  return 0;
}

Bytes follow_files(View window, View carried, const Options& options) {
  const Planning planning{options, in_turn()};
  Bytes carry;
  for (const Split& split : all_splits()) {
    if (split.detector.follow == nullptr || !is_sought(split, planning)) continue;
    const Bytes own = split.detector.follow(window, carried_for(split, carried));
    if (own.empty()) continue;
    carry.push_back(split.id);
    put_varint(carry, own.size());
    carry.append(own);
  }
  return carry;
}

Detection detect(View window, SignatureHits hits, const Repeats& repeats, const Planning& planning) {
  Detection detection{{{{0, window.size()}}, {}}, nullptr, {}};
  const auto scan_for = [&](size_t i) {
    return Scan{window,
                hits[i],
                detection.contents.members,
                repeats,
                planning.executor,
                planning.effort.longest_megablock,
                expandable_bytes(planning, window.size()),
                planning.effort.forces_splits,
                planning.work_allowance(window.size()),
                planning.reports.closed_streams,
                planning.environment(),
                search_work_for(window.size()),
                planning.longest_opened(),
                planning.nesting.depth == 0 ? carried_for(all_splits()[i], planning.window.carried) : View()};
  };

  const std::span<const Split> splits = all_splits();
  for (size_t i = 0; i < splits.size() && detection.opener == nullptr; ++i) {
    if (splits[i].detector.open == nullptr || !planning.allows(splits[i])) continue;
    Contents contents = splits[i].detector.open(scan_for(i));
    if (contents.member_headers.empty()) continue;
    detection.contents = std::move(contents);
    detection.opener = &splits[i];
  }

  // A file that is a far copy needs no model, and no look.
  const auto is_far_copy = [&](Interval member) { return is_within_far_one(repeats, member); };
  std::vector<Interval>& members = detection.contents.members;
  for (std::vector<u32>& starts : hits) {
    std::erase_if(starts, [&](u32 start) {
      const auto member = std::ranges::partition_point(members, [=](Interval one) { return one.end <= start; });
      return member != members.end() && member->begin <= start && is_far_copy(*member);
    });
  }
  std::erase_if(members, is_far_copy);

  std::map<size_t, Finding> by_end;
  for (size_t i = 0; i < splits.size(); ++i) {
    if (splits[i].detector.find == nullptr || !is_sought(splits[i], planning)) continue;
    for (Region& region : splits[i].detector.find(scan_for(i))) {
      assert(region.begin < region.end && region.end <= window.size());
      if (!make_room_for(region, by_end)) continue;
      const size_t end = region.end;
      by_end.emplace(end, Finding{std::move(region), &splits[i]});
    }
  }
  for (auto& [end, finding] : by_end) detection.findings.push_back(std::move(finding));
  return detection;
}

}  // namespace kbzip

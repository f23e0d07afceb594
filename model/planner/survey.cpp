#include "model/planner/survey.hpp"

#include <algorithm>
#include <optional>
#include "base/immortal.hpp"
#include "model/split/registry.hpp"

namespace kbzip {
namespace {

constexpr size_t kZone = 16 * kKiB;
constexpr size_t kZonesPerTask = 64;
// Too little to tell anything from.
constexpr size_t kSmallestPart = 2 * kKiB;
// Inside a larger part, a region must hold this many zones that look alike: a smaller one saves less than its cuts
// cost.
constexpr size_t kFewestZones = 4;
// Zones that may look different inside a region.
constexpr size_t kLongestGap = 4;
// A title or a tail of up to so many zones at a part's edge is not worth a megablock of its own.
constexpr size_t kLongestEdge = 2;

struct Zone {
  Interval interval;
  Guess guess = {};
};

std::vector<const Detector*> sniffing_detectors() {
  std::vector<const Detector*> detectors;
  for (const Split& split : all_splits()) {
    if (split.detector.sniff != nullptr) detectors.push_back(&split.detector);
  }
  std::ranges::stable_sort(detectors, {}, &Detector::sniffs_for);
  return detectors;
}

Guess guess_for(View zone) {
  static const auto& detectors = *immortal(sniffing_detectors());
  for (const Detector* detector : detectors) {
    if (const std::optional<Guess> guess = detector->sniff(zone)) return *guess;
  }
  return {};
}

/// Whether `next` can go on a run that looks like `run`, which then takes in what it learns.
bool continues(Guess& run, const Guess& next) {
  if (run.kind != next.kind) return false;
  if ((traits_of(run.kind) & kHasWidth) != 0) return next.unit % run.unit == 0 && (run.unit > 1 || next.unit == 1);
  if (run.likeness == 0) run.likeness = next.likeness;
  return next.likeness == 0 || run.likeness == next.likeness;
}

/// Joins the zones of one part that look alike.
void add_regions(std::span<const Zone> zones, std::vector<Region>& regions) {
  // A run that is too thin is tried again from each of its zones, which must not take quadratic time.
  constexpr size_t kRetriesPerZone = 64;
  size_t retries = kRetriesPerZone * zones.size();
  size_t free_from = 0;
  for (size_t first = 0; first < zones.size(); ++first) {
    Guess run = zones[first].guess;
    if ((traits_of(run.kind) & kIsUsual) != 0) continue;
    size_t last = first;
    size_t alike = 1;
    for (size_t i = first + 1; i < zones.size() && i <= last + 1 + kLongestGap; ++i) {
      if (!continues(run, zones[i].guess)) continue;
      last = i;
      ++alike;
    }
    if (alike < std::min(kFewestZones, zones.size()) || alike * 2 < last - first) {
      retries -= std::min(retries, last - first);
      if (retries == 0) first = last;
      continue;
    }
    if (free_from == 0 && first <= kLongestEdge) first = 0;
    if (last + 1 + kLongestEdge >= zones.size()) last = zones.size() - 1;
    regions.push_back({zones[first].interval.begin, zones[last].interval.end, {run.kind}, run.unit, run.likeness});
    first = last;
    free_from = last + 1;
  }
}

}  // namespace

std::vector<Region> survey(View window, std::span<const Interval> parts, Executor& executor) {
  std::vector<Zone> zones;
  std::vector<size_t> part_starts{0};
  for (const Interval& part : parts) {
    if (part.size() < kSmallestPart) continue;
    const size_t count = std::max<size_t>(1, part.size() / kZone);
    for (size_t i = 0; i < count; ++i) zones.push_back({{part.begin + i * kZone, part.begin + (i + 1) * kZone}});
    zones.back().interval.end = part.end;
    part_starts.push_back(zones.size());
  }
  executor.for_each(divide_up(zones.size(), kZonesPerTask), [&](size_t task) {
    for (Zone& zone : slice(std::span(zones), task * kZonesPerTask, kZonesPerTask))
      zone.guess = guess_for(window.subspan(zone.interval.begin, zone.interval.size()));
  });
  std::vector<Region> regions;
  for (size_t i = 0; i + 1 < part_starts.size(); ++i)
    add_regions(std::span(zones).subspan(part_starts[i], part_starts[i + 1] - part_starts[i]), regions);
  return regions;
}

}  // namespace kbzip

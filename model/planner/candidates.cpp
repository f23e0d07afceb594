#include "model/planner/candidates.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include "model/planner/survey.hpp"

namespace kbzip {
namespace {

// A region of this size has enough history of its own.
constexpr size_t kAloneFrom = 256 * kKiB;
// A smaller candidate saves less than its trial and its own blocks cost.
constexpr size_t kSmallestCandidate = 16 * kKiB;

/// The members, less what the detectors have claimed.
std::vector<Interval> unclaimed_parts(const Detection& detection) {
  std::vector<Interval> parts;
  auto finding = detection.findings.begin();
  for (Interval rest : detection.contents.members) {
    for (; finding != detection.findings.end() && finding->region.begin < rest.end; ++finding) {
      if (finding->region.begin > rest.begin) parts.push_back({rest.begin, finding->region.begin});
      rest.begin = std::max(rest.begin, finding->region.end);
      if (finding->region.end > rest.end) break;
    }
    if (rest.begin < rest.end) parts.push_back(rest);
  }
  return parts;
}

class Gatherer {
 public:
  explicit Gatherer(size_t longest) : longest_(longest) {}

  void add(const Finding& finding) {
    const Region& region = finding.region;
    // Arrays whose shape is a guess may differ in all but their width.
    const bool is_guessed_array = region.type.has(kHasWidth) && region.type.shape.element == 0;
    if (!region.binding && (region.size() >= kAloneFrom || is_guessed_array)) return add_in_pieces(finding);
    Candidate& candidate = open_candidate_like(finding);
    candidate.intervals.push_back({region.begin, region.end});
    candidate.size += region.size();
  }

  std::vector<Candidate> finish() {
    std::erase_if(candidates_,
                  [](const Candidate& c) { return c.size < kSmallestCandidate && !c.finding.region.binding; });
    // The pieces of a region are neighbours, and only they share a finding.
    for (size_t i = 1; i < candidates_.size(); ++i) {
      const Candidate& previous = candidates_[i - 1];
      if (candidates_[i].finding.region.begin == previous.finding.region.begin)
        candidates_[i].first_piece = previous.first_piece.value_or(i - 1);
    }
    return std::move(candidates_);
  }

 private:
  void add_in_pieces(const Finding& finding) {
    const Region& region = finding.region;
    // Every piece of an array of floats may need the same table of values.
    const size_t count = divide_up(region.size(), region.type.shape.is_float() ? longest_ / 2 * 3 : longest_);
    const size_t piece = divide_up(divide_up(region.size(), count), region.unit) * region.unit;
    for (size_t begin = region.begin; begin < region.end; begin += piece) {
      const Interval interval{begin, std::min(region.end, begin + piece)};
      candidates_.push_back({{interval}, finding, interval.size()});
    }
  }

  Candidate& open_candidate_like(const Finding& finding) {
    const Region& region = finding.region;
    const ArrayShape& shape = region.type.shape;
    const Likeness likeness{region.binding.get(), region.type.kind, region.likeness, region.unit,
                            shape.element,        shape.row,        shape.number,    shape.big_endian};
    const auto [entry, is_new] = open_.try_emplace(likeness, 0);
    if (is_new || (!region.binding && candidates_[entry->second].size + region.size() > longest_)) {
      entry->second = candidates_.size();
      candidates_.push_back({{}, finding, 0});
    }
    return candidates_[entry->second];
  }

  using Likeness = std::tuple<const Binding*, Kind, u32, size_t, u32, u32, Number, bool>;

  size_t longest_;
  std::vector<Candidate> candidates_;
  std::map<Likeness, size_t> open_;  // The latest candidate of each likeness.
};

}  // namespace

std::vector<Candidate> find_candidates(View window, const Detection& detection, Survey wanted,
                                       const Planning& planning) {
  Gatherer gatherer(planning.effort.longest_megablock);
  std::vector<Finding> findings = detection.findings;
  if (wanted == Survey::kYes) {
    for (Region& region : survey(window, unclaimed_parts(detection), planning.executor))
      findings.push_back({std::move(region)});
  }
  std::ranges::sort(findings, {}, [](const Finding& finding) { return finding.region.begin; });
  for (const Finding& finding : findings) gatherer.add(finding);
  return gatherer.finish();
}

}  // namespace kbzip

// 1. Find long repeats, which a block is too short to see.
// 2. Detect members and regions. Each candidate that wins its trial is a megablock, and keeps only its longest repeats.
// 3. Price the short repeats in all the rest, and cluster its chunks.
// 4. Try the splits for prose on each piece of each cluster.
#include "model/planner/planner.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <span>
#include "cluster/clustering.hpp"
#include "model/codec/coder.hpp"
#include "model/planner/candidates.hpp"
#include "model/planner/repeat_choice.hpp"
#include "model/planner/survey.hpp"
#include "model/planner/verdict.hpp"
#include "model/split/repeats/repeat_finder.hpp"

namespace kbzip {
namespace {

constexpr size_t kMaxChunks = 32768;
constexpr size_t kChunksPerTask = 64;
// The survey sees too few zones of a window this small, which is tried for everything instead.
constexpr size_t kSmallWindow = 256 * kKiB;
// What it costs to take an interval from among its neighbours: two segments, and the context that they shared.
constexpr size_t kCutCost = 64;
// Short repeats save about one part in so many of what their bytes would cost on average.
constexpr size_t kShortRepeatShare = 4;
// Far repeats can be trusted to save one part in so many of their bytes.
constexpr size_t kFarRepeatShare = 64;
// A smaller table may well have its copies in other files.
constexpr size_t kRegainsRepeatsFrom = 1'800'000;

// An array's trials take as long as coding 100 kB, however small it is. So under the budget it must be one part in so
// many of its window.
constexpr size_t kLeastArrayShare = 512;

// A plan promises little if it expects to save less than one part in so many.
constexpr size_t kSafeShare = 20;
// In a larger window, clusters that no trial backs may cost one part in so many.
constexpr size_t kClusterRiskShare = 200;
// Blocks that shrink to this are mostly framing and tables, which only fewer blocks can save.
constexpr size_t kTinyPackedBlock = 4 * kKiB;

enum class ShortRepeats { kKeep, kPrice };

class Planner {
 public:
  Planner(View window, const Planning& planning, const Repeats& far)
      : window_(window), planning_(planning), options_(planning.options), effort_(planning.effort), far_(far) {}

  Draft plan(RepeatPolicy policy, ShortRepeats short_repeats) {
    SignatureHits hits;
    planning_.executor.for_each(2, [&](size_t task) {
      if (task == 0)
        found_ = planning_.removes_repeats() ? find_repeats(window_, policy, planning_.executor, far_) : far_;
      if (task == 1) hits = scan_for_signatures(window_, planning_);
    });
    Detection detection = detect(window_, std::move(hits), found_, planning_);
    members_ = detection.contents.members;
    for (const Repeat& repeat : far_) draft_.expected_saving += repeat.length / kFarRepeatShare;
    take_member_headers(detection);

    const bool may_split = planning_.may_split();
    const bool wants_survey =
        may_split && !effort_.forces_splits && (window_.size() > kSmallWindow || members_.size() > 1);
    take_candidates(find_candidates(window_, detection, wants_survey ? Survey::kYes : Survey::kNo, planning_));
    take_rest(short_repeats);
    cluster_chunks();
    if (may_split && effort_.plans_prose) split_clusters();
    return finish();
  }

 private:
  struct GroupedInterval {
    Interval interval;
    size_t group;  // In `groups_`.
  };

  struct Group {
    Recipe recipe;
    StreamType type;
  };

  size_t add_group(Verdict verdict, const StreamType& type) {
    groups_.push_back({std::move(verdict.recipe), type});
    draft_.expected_saving += verdict.expected_saving;
    return groups_.size() - 1;
  }

  void take_member_headers(Detection& detection) {
    MemberHeaders& member_headers = draft_.layout.member_headers;
    member_headers = std::move(detection.contents.member_headers);
    keep_apart(found_, member_headers);
    if (member_headers.empty()) return;
    draft_.header_recipe = {detection.opener,
                            detection.opener->propose({.bytes = {}, .environment = planning_.environment()}).front()};
    // A member's header costs this much less in streams of its own.
    constexpr size_t kSavingPerMemberHeader = 8;
    draft_.expected_saving += kSavingPerMemberHeader * member_headers.size();
  }

  [[nodiscard]] static Extents extents_of(std::span<const Interval> intervals, const Holes& holes) {
    Extents extents;
    for (const Interval& interval : intervals) extents.add_around(interval.begin, interval.end, holes);
    return extents;
  }

  /// The repeats that a candidate would keep.
  [[nodiscard]] Repeats repeats_within(const Candidate& candidate) const {
    Repeats kept;
    if (candidate.finding.region.binding && !candidate.finding.region.binding->may_have_holes) return kept;
    for (const Interval& interval : candidate.intervals)
      std::ranges::copy(clip_repeats(found_, interval, candidate.finding.region.unit, kLongRepeat),
                        std::back_inserter(kept));
    return kept;
  }

  [[nodiscard]] Verdict judge(const Candidate& candidate, const Holes& kept_holes, const Holes& all_holes,
                              const Verdict* precedent) const {
    const Region& region = candidate.finding.region;
    const Extents extents = extents_of(candidate.intervals, kept_holes);
    if (region.binding) {
      if (planning_.reports.on_memory != nullptr) (*planning_.reports.on_memory)(region.binding->memory);
      return {{candidate.finding.finder, region.binding->transform_for(extents), {}, Recipe::Origin::kDetector},
              extents.size() / region.binding->saved_share};
    }
    const bool is_small_array = region.type.has(kHasWidth) && extents.size() * kLeastArrayShare < planning_.window.size;
    if (is_small_array && effort_.has_budget) return {};
    Verdict verdict = choose_splits(window_, extents, region.type, region.unit, planning_, precedent);
    if (effort_.forces_splits || verdict.recipe.split == nullptr || !verdict.recipe.is_from_trial()) return verdict;
    // The trial did not see the short repeats that the candidate gives up, nor its cuts.
    const size_t given_up = extents.size() - extents_of(candidate.intervals, all_holes).size();
    const size_t loss = given_up * verdict.plain_size / extents.size() / kShortRepeatShare +
                        kCutCost * (candidate.intervals.size() - 1);
    // Large blocks see those repeats anyway, and the large streams of a table or of markup lose theirs later.
    const bool regains_them =
        candidate.intervals.size() == 1 && region.type.has(kHasRecords) && extents.size() > kRegainsRepeatsFrom;
    return verdict.expected_saving > loss || regains_them ? std::move(verdict) : Verdict();
  }

  void take_candidates(const std::vector<Candidate>& candidates) {
    std::vector<Repeats> kept;
    Repeats all_kept;
    for (const Candidate& candidate : candidates) {
      kept.push_back(repeats_within(candidate));
      std::ranges::copy(kept.back(), std::back_inserter(all_kept));
    }
    std::ranges::sort(all_kept, {}, &Repeat::position);
    const Holes kept_holes = holes_of(all_kept, draft_.layout.member_headers);
    const Holes all_holes = holes_of(found_, draft_.layout.member_headers);

    std::vector<Verdict> verdicts(candidates.size());
    planning_.executor.for_each(candidates.size(), [&](size_t i) {
      if (!candidates[i].first_piece) verdicts[i] = judge(candidates[i], kept_holes, all_holes, nullptr);
    });
    planning_.executor.for_each(candidates.size(), [&](size_t i) {
      if (const std::optional<size_t> first = candidates[i].first_piece)
        verdicts[i] = judge(candidates[i], kept_holes, all_holes, &verdicts[*first]);
    });
    for (size_t i = 0; i < candidates.size(); ++i) {
      const StreamType& type = candidates[i].finding.region.type;
      // A codec that models code needs to know where it is, even where no split pays.
      const bool is_for_the_codec = type.has(kIsModelled) && effort_.strength == Strength::kStrongest;
      if (verdicts[i].recipe.split == nullptr && !is_for_the_codec) continue;
      std::ranges::copy(kept[i], std::back_inserter(draft_.layout.repeats));
      const size_t group = add_group(std::move(verdicts[i]), type);
      for (const Interval& interval : candidates[i].intervals) claimed_.push_back({interval, group});
    }
    std::ranges::sort(claimed_, {}, [](const GroupedInterval& piece) { return piece.interval.begin; });
  }

  /// What lies between the candidates that won. A gap with nothing but member headers joins the piece before it.
  std::vector<Interval> find_rest() {
    const Holes in_headers = holes_of({}, draft_.layout.member_headers);
    std::vector<Interval> rest;
    for (size_t i = 0; i <= claimed_.size(); ++i) {
      const Interval gap{i == 0 ? 0 : claimed_[i - 1].interval.end,
                         i == claimed_.size() ? window_.size() : claimed_[i].interval.begin};
      if (i > 0 && extents_of({&gap, 1}, in_headers).size() == 0) {
        claimed_[i - 1].interval.end = gap.end;
      } else if (gap.size() != 0) {
        rest.push_back(gap);
      }
    }
    return rest;
  }

  void take_rest(ShortRepeats short_repeats) {
    const std::vector<Interval> rest = find_rest();
    Repeats repeats;
    for (const Interval& interval : rest)
      std::ranges::copy(clip_repeats(found_, interval, 1, kShortestRepeat), std::back_inserter(repeats));
    if (short_repeats == ShortRepeats::kPrice) {
      const i64 saving =
          price_short_repeats(window_, rest, repeats, draft_.layout.member_headers, planning_).value_or(0);
      if (saving < 0) std::erase_if(repeats, [](const Repeat& repeat) { return !is_sure_to_pay(repeat); });
      draft_.expected_saving += std::max<i64>(saving, 0);
    }
    std::ranges::copy(repeats, std::back_inserter(draft_.layout.repeats));
    std::ranges::sort(draft_.layout.repeats, {}, &Repeat::position);
    holes_ = holes_of(draft_.layout.repeats, draft_.layout.member_headers);
    for (const Interval& interval : rest) add_chunks(interval);
  }

  /// Members are the natural chunks, so a chunk ends with the last member that it has room for.
  void add_chunks(Interval rest) {
    const size_t step = std::max(options_.chunk_size, divide_up(window_.size(), kMaxChunks));
    while (rest.size() != 0) {
      size_t end = std::min(rest.end, rest.begin + step);
      const auto after =
          std::partition_point(members_.begin(), members_.end(), [=](Interval m) { return m.end <= end; });
      if (end < rest.end && after != members_.begin() && after[-1].end > rest.begin + step / 2) end = after[-1].end;
      chunks_.push_back({{rest.begin, end}, 0});
      rest.begin = end;
    }
  }

  [[nodiscard]] Extents extents_of(std::span<GroupedInterval* const> pieces) const {
    Extents extents;
    for (const GroupedInterval* piece : pieces) extents.add_around(piece->interval.begin, piece->interval.end, holes_);
    return extents;
  }

  Labels label_chunks() {
    // Small blocks mix little anyway.
    const bool is_spared = !effort_.plans_prose && options_.clustering == Clustering::kAuto && options_.clusters == 0;
    if (options_.clustering == Clustering::kNone || is_spared || chunks_.size() < 2) return Labels(chunks_.size());
    Array<Histogram> histograms(chunks_.size());
    planning_.executor.for_each(divide_up(chunks_.size(), kChunksPerTask), [&](size_t task) {
      Bytes scratch;
      for (size_t i = task * kChunksPerTask; i < std::min(chunks_.size(), (task + 1) * kChunksPerTask); ++i) {
        const Extents extents = extents_of(std::array{&chunks_[i]});
        histograms[i] = count_bytes(extents.gather(window_, 0, extents.size(), scratch));
      }
    });
    const ClusterSettings settings{options_.clusters, options_.divergence,
                                   std::min(block_capacity(options_), window_.size())};
    if (options_.clustering == Clustering::kMatrix) return cluster_by_matrix(histograms, settings);
    if (options_.clustering == Clustering::kAdaptive) return cluster_adaptively(histograms, settings);
    return cluster_with_cut_costs(histograms, settings, planning_.executor);
  }

  void cluster_chunks() {
    const Labels labels = label_chunks();
    for (size_t i = 0; i < chunks_.size(); ++i) {
      std::vector<GroupedInterval*>& cluster = clusters_[labels[i]];
      chunks_[i].group = cluster.empty() ? add_group({}, {Kind::kProse}) : cluster.front()->group;
      cluster.push_back(&chunks_[i]);
    }
    draft_.clusters = clusters_.size();
  }

  /// A small window is tried for everything, unless it is one table.
  [[nodiscard]] StreamType table_or(const StreamType& otherwise) const {
    const std::vector<Region> regions = survey(window_, members_, planning_.executor);
    const bool is_table = regions.size() == 1 && regions[0].size() == window_.size() &&
                          regions[0].type.has(kHasDictionaries) && regions[0].likeness != 0;
    return is_table ? regions[0].type : otherwise;
  }

  void split_clusters() {
    std::vector<std::span<GroupedInterval* const>> shares;
    for (const auto& [label, cluster] : clusters_) {
      const size_t count = std::min(cluster.size(), divide_up(extents_of(cluster).size(), effort_.longest_megablock));
      for (size_t i = 0; i < count; ++i)
        shares.emplace_back(cluster.data() + cluster.size() * i / count,
                            cluster.data() + cluster.size() * (i + 1) / count);
    }
    const bool is_unsurveyed = window_.size() <= kSmallWindow || effort_.forces_splits;
    StreamType type{is_unsurveyed ? Kind::kUnknown : Kind::kProse};
    if (is_unsurveyed && effort_.has_budget) type = table_or(type);
    std::vector<Verdict> verdicts(shares.size());
    planning_.executor.for_each(shares.size(), [&](size_t i) {
      verdicts[i] = choose_splits(window_, extents_of(shares[i]), type, is_unsurveyed ? 0 : 1, planning_);
    });
    for (size_t i = 0; i < shares.size(); ++i) {
      if (verdicts[i].recipe.split == nullptr) continue;
      const size_t group = add_group(std::move(verdicts[i]), {Kind::kProse});
      for (GroupedInterval* chunk : shares[i]) chunk->group = group;
    }
  }

  /// Numbers the groups in the order in which they first appear.
  Draft finish() {
    std::ranges::copy(chunks_, std::back_inserter(claimed_));
    std::ranges::sort(claimed_, {}, [](const GroupedInterval& piece) { return piece.interval.begin; });
    std::vector<Segment>& segments = draft_.layout.segments;
    std::map<size_t, u32> numbers;
    for (const GroupedInterval& piece : claimed_) {
      const auto [entry, is_new] = numbers.try_emplace(piece.group, numbers.size());
      if (is_new) {
        draft_.recipes.push_back(std::move(groups_[piece.group].recipe));
        draft_.types.push_back(groups_[piece.group].type);
      }
      if (segments.empty() || segments.back().megablock != entry->second) segments.push_back({entry->second, 0});
      segments.back().length += piece.interval.size();
    }
    return std::move(draft_);
  }

  View window_;
  const Planning& planning_;
  const Options& options_;
  const Effort& effort_;
  const Repeats& far_;
  Draft draft_;
  Repeats found_;  // All of them, of which the draft keeps some.
  Holes holes_;    // The draft's.
  std::vector<Interval> members_;
  std::vector<Group> groups_;
  std::vector<GroupedInterval> claimed_;  // Of the candidates that won.
  std::vector<GroupedInterval> chunks_;
  std::map<u8, std::vector<GroupedInterval*>> clusters_;
};

}  // namespace

Draft plan_window(View window, const Planning& planning, const Repeats& far) {
  if (is_within_one(far, 0, window.size())) {
    Draft copy = Draft::identity(window.size());
    copy.layout.repeats = far;
    copy.expected_saving = window.size();
    return copy;
  }
  const bool prices = window.size() > planning.effort.largest_measured && planning.effort.prices_short_repeats;
  return Planner(window, planning, far)
      .plan(usual_repeat_policy(planning.environment()), prices ? ShortRepeats::kPrice : ShortRepeats::kKeep);
}

std::vector<Draft> rivals_of(const Draft& draft, size_t packed_size, View window, const Planning& planning,
                             const Repeats& far) {
  const Options& options = planning.options;
  const bool was_asked_for = planning.effort.forces_splits || options.clusters != 0 ||
                             options.clustering == Clustering::kMatrix || options.clustering == Clustering::kAdaptive;
  std::vector<Draft> rivals;
  if (was_asked_for) return rivals;

  const bool is_small = window.size() <= planning.effort.largest_measured;
  const bool is_slow_to_code = planning.effort.strength == Strength::kStrongest && window.size() > kSmallWindow;
  size_t risk = draft.clusters > 1 && planning.effort.has_small_blocks ? packed_size / kClusterRiskShare : 0;
  if (is_small && !is_slow_to_code) risk = (packed_size + kKiB) / kSafeShare;
  if (!draft.is_identity() && draft.expected_saving < risk) rivals.push_back(Draft::identity(window.size()));

  size_t plain_bytes = 0;
  for (const Segment& segment : draft.layout.segments)
    plain_bytes += draft.recipes[segment.megablock].split == nullptr ? segment.length : 0;
  for (const Repeat& repeat : draft.layout.repeats) plain_bytes -= std::min<size_t>(plain_bytes, repeat.length);
  if (planning.removes_repeats() && plain_bytes / block_capacity(options) * kTinyPackedBlock > packed_size)
    rivals.push_back(Planner(window, planning, far).plan(kEveryRepeat, ShortRepeats::kKeep));
  return rivals;
}

}  // namespace kbzip

// 1. Find long repeats, which a block is too short to see.
// 2. Survey for tables and arrays. Each that wins its trial is a megablock, and keeps only its longest repeats.
// 3. Cluster the chunks of all the rest.
// 4. Try the splits for interleaved text on each piece of each cluster.
#include "planner/planner.hpp"

#include <map>

#include "cluster/clustering.hpp"

#include "planner/survey.hpp"
#include "split/repeats/repeat_finder.hpp"

namespace kbzip {
namespace {

constexpr size_t kMaxChunks = 32768;
constexpr size_t kChunksPerTask = 64;
// Inside a table, a shorter repeat saves less than the broken rows cost.
constexpr u32 kShortestRepeatInRegion = 4096;
// The survey sees too few zones of a window this small, which is tried for everything instead.
constexpr size_t kSmallWindow = 256 * kKiB;
/// The parts of `repeats` within `begin` to `end`, cut to whole units, that are at least `shortest` long.
Repeats clip(const Repeats& repeats, size_t begin, size_t end, size_t unit, size_t shortest) {
  Repeats clipped;
  auto repeat = std::partition_point(repeats.begin(), repeats.end(), [=](const Repeat& r) { return r.end() <= begin; });
  for (; repeat != repeats.end() && repeat->position < end; ++repeat) {
    const size_t position = std::max<size_t>(repeat->position, begin);
    const size_t length = (std::min<size_t>(repeat->end(), end) - position) / unit * unit;
    if (length >= shortest) clipped.push_back({static_cast<u32>(position), static_cast<u32>(length), repeat->distance});
  }
  return clipped;
}

class Planner {
 public:
  Planner(View window, const Options& options, Executor& executor)
      : window_(window), options_(options), executor_(executor) {}

  Draft plan(RepeatPolicy policy) {
    Repeats repeats;
    if ((options_.splits & kSplitRepeats) != 0) repeats = find_repeats(window_, policy, executor_);
    const bool may_split = (options_.splits & ~kSplitRepeats) != 0;
    std::vector<Region> regions;
    if (may_split && !options_.force_splits && window_.size() > kSmallWindow)
      regions = survey(window_, longest_split_megablock(options_), executor_);
    take_regions(regions, repeats);
    cluster_chunks();
    if (may_split) split_clusters();
    return finish();
  }

 private:
  struct Stretch {
    size_t begin;
    size_t end;
    size_t group;  // In `groups_`.
  };

  size_t add_group(Verdict verdict) {
    groups_.push_back(std::move(verdict.recipe));
    draft_.expected_saving += verdict.expected_saving;
    return groups_.size() - 1;
  }

  void keep_repeats(const Repeats& repeats) {
    draft_.repeats.insert(draft_.repeats.end(), repeats.begin(), repeats.end());
  }

  void add_chunks(size_t begin, size_t end, const Repeats& repeats) {
    keep_repeats(clip(repeats, begin, end, 1, kShortestRepeat));
    const size_t step = std::max(options_.chunk_size, divide_up(window_.size(), kMaxChunks));
    for (; begin < end; begin += step) chunks_.push_back({begin, std::min(end, begin + step), 0});
  }

  void take_regions(const std::vector<Region>& regions, const Repeats& repeats) {
    std::vector<Verdict> verdicts(regions.size());
    std::vector<Repeats> kept(regions.size());
    executor_.for_each(regions.size(), [&](size_t i) {
      const Region& region = regions[i];
      kept[i] = clip(repeats, region.begin, region.end, region.unit, kShortestRepeatInRegion);
      Extents extents;
      extents.add_around(region.begin, region.end, kept[i]);
      Extents without_any;
      without_any.add_around(region.begin, region.end, repeats);
      verdicts[i] = choose_splits(window_, extents, region.content, region.unit, options_, executor_);
      // The trial did not see the short repeats that the region gives up. They save about a quarter of what their
      // bytes would cost on average.
      const size_t given_up = extents.size() - without_any.size();
      if (!verdicts[i].removes_repeats &&
          4 * verdicts[i].expected_saving * extents.size() < given_up * verdicts[i].plain_size)
        verdicts[i] = {};
    });
    size_t done = 0;
    for (size_t i = 0; i < regions.size(); ++i) {
      if (verdicts[i].recipe.split == nullptr) continue;
      add_chunks(done, regions[i].begin, repeats);
      keep_repeats(kept[i]);
      regions_.push_back({regions[i].begin, regions[i].end, add_group(std::move(verdicts[i]))});
      done = regions[i].end;
    }
    add_chunks(done, window_.size(), repeats);
  }

  [[nodiscard]] Extents extents_of(std::span<Stretch* const> stretches) const {
    Extents extents;
    for (const Stretch* stretch : stretches) extents.add_around(stretch->begin, stretch->end, draft_.repeats);
    return extents;
  }

  Labels label_chunks() {
    if (options_.clustering == Clustering::kNone || chunks_.size() < 2) return Labels(chunks_.size());
    Array<Histogram> histograms(chunks_.size());
    executor_.for_each(divide_up(chunks_.size(), kChunksPerTask), [&](size_t task) {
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
    return cluster_with_cut_costs(histograms, settings, executor_);
  }

  void cluster_chunks() {
    const Labels labels = label_chunks();
    for (size_t i = 0; i < chunks_.size(); ++i) {
      std::vector<Stretch*>& cluster = clusters_[labels[i]];
      chunks_[i].group = cluster.empty() ? add_group({}) : cluster.front()->group;
      cluster.push_back(&chunks_[i]);
    }
  }

  void split_clusters() {
    std::vector<std::span<Stretch* const>> pieces;
    for (const auto& [label, cluster] : clusters_) {
      const size_t count =
          std::min(cluster.size(), divide_up(extents_of(cluster).size(), longest_split_megablock(options_)));
      for (size_t i = 0; i < count; ++i)
        pieces.emplace_back(&cluster[0] + cluster.size() * i / count, &cluster[0] + cluster.size() * (i + 1) / count);
    }
    const Content content = window_.size() <= kSmallWindow || options_.force_splits ? Content::kAny : Content::kProse;
    std::vector<Verdict> verdicts(pieces.size());
    executor_.for_each(pieces.size(), [&](size_t i) {
      verdicts[i] =
          choose_splits(window_, extents_of(pieces[i]), content, content == Content::kAny ? 0 : 1, options_, executor_);
    });
    for (size_t i = 0; i < pieces.size(); ++i) {
      if (verdicts[i].recipe.split == nullptr) continue;
      const size_t group = add_group(std::move(verdicts[i]));
      for (Stretch* chunk : pieces[i]) chunk->group = group;
    }
  }

  /// Numbers the groups that have bytes in the order in which they first appear.
  Draft finish() {
    std::vector<Stretch> all(regions_.size() + chunks_.size());
    std::merge(regions_.begin(), regions_.end(), chunks_.begin(), chunks_.end(), all.begin(),
               [](const Stretch& a, const Stretch& b) { return a.begin < b.begin; });
    std::map<size_t, u32> numbers;
    for (const Stretch& stretch : all) {
      const auto [entry, is_new] = numbers.try_emplace(stretch.group, numbers.size());
      if (is_new) draft_.recipes.push_back(std::move(groups_[stretch.group]));
      if (draft_.segments.empty() || draft_.segments.back().megablock != entry->second)
        draft_.segments.push_back({entry->second, 0});
      draft_.segments.back().length += stretch.end - stretch.begin;
    }
    return std::move(draft_);
  }

  View window_;
  const Options& options_;
  Executor& executor_;
  Draft draft_;
  std::vector<Recipe> groups_;
  std::vector<Stretch> regions_;
  std::vector<Stretch> chunks_;
  std::map<u8, std::vector<Stretch*>> clusters_;
};

}  // namespace

Draft plan_window(View window, const Options& options, RepeatPolicy policy, Executor& executor) {
  return Planner(window, options, executor).plan(policy);
}

size_t longest_split_megablock(const Options& options) { return options.codec == Codec::kBzip2 ? 8 * kMiB : 32 * kMiB; }

}  // namespace kbzip

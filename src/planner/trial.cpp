#include "planner/trial.hpp"

#include <tuple>

#include "planner/repeat_policy.hpp"
#include "split/planes/stride.hpp"
#include "split/registry.hpp"
#include "split/repeats/repeats.hpp"

namespace kbzip {
namespace {

// A dozen trials of a 1/48 sample code a quarter as many bytes again.
constexpr size_t kSampleShare = 48;
constexpr size_t kSmallestSample = 32 * kKiB;
constexpr size_t kLargestSample = 192 * kKiB;
constexpr size_t kSlices = 4;
// What a stream adds to the plan.
constexpr size_t kStreamCost = 8;
// A sample lacks the history of a real block, which can flatter a split or hide its gain. So all but a clear result
// is measured again, with its closest rival, on a block's worth. These are shares of the cost without a split.
constexpr double kCertain = 0.7;
constexpr double kWorthConfirming = 1.02;
constexpr double kConfirmed = 0.98;
// The second measurement takes about this part of the data.
constexpr size_t kConfirmShare = 5;
// Most input is prose, where the chance of a late gain does not pay for the time.
constexpr double kWorthConfirmingInProse = 0.97;
constexpr double kCloseRival = 1.06;

using SplitIds = std::vector<SplitId>;

SplitIds first_steps(Content content) {
  using enum SplitId;
  if (content == Content::kText) return {kReturns, kNumbers, kFields, kLines};
  if (content == Content::kArray) return {kUtf16, kPlanes, kSwap};
  if (content == Content::kProse) return {kLines, kNumeric};
  return {kUtf16, kReturns, kNumbers, kFields, kLines, kNumeric, kPlanes, kSwap};
}

SplitIds next_steps(SplitId split, size_t stream) {
  using enum SplitId;
  if (split == kUtf16) return first_steps(Content::kText);
  if (split == kReturns) return {kNumbers, kFields};
  if (stream == 0 && split == kNumbers) return {kFields, kRepeats};
  if (stream == 0 && split == kFields) return {kRepeats};
  if (stream != 0 && split == kLines) return {kNumbers};
  return {};
}

/// Slices from all over the sequence, each a whole number of units.
Bytes take_sample(View window, const Extents& extents, size_t size, size_t slices, size_t unit) {
  if (size + slices * unit >= extents.size()) std::tie(size, slices, unit) = std::tuple(extents.size(), 1, 1);
  const size_t length = size / slices / unit * unit;
  Bytes sample;
  Bytes scratch;
  for (size_t i = 0; i < slices; ++i) {
    const size_t start = (extents.size() - size) * (2 * i + 1) / (2 * slices) + i * length;
    sample.append(extents.gather(window, start / unit * unit, length, scratch));
  }
  return sample;
}

/// No sample shows distant repeats, so every column that will outgrow a block has them removed. `sample` stands for
/// `size` bytes. Returns whether there is such a column.
bool remove_repeats_from_columns(Recipe& recipe, View sample, size_t size, const Options& options) {
  if (recipe.split == nullptr || size <= block_capacity(options)) return false;
  const Parts parts = recipe.transform(sample);
  bool any = false;
  for (size_t i = 0; i < parts.streams.size(); ++i) {
    Recipe& child = recipe.children[i];
    const size_t child_size = parts.streams[i].size() * size / sample.size();
    if (recipe.split->id == SplitId::kFields && child.split == nullptr && child_size > block_capacity(options)) {
      child = {find_split(SplitId::kRepeats), remove_repeats(repeat_policy(options)), std::vector<Recipe>(2)};
      any = true;
    }
    any = remove_repeats_from_columns(child, parts.streams[i], child_size, options) || any;
  }
  return any;
}

class Trial {
 public:
  /// Streams are coded in pieces of `block_size`.
  Trial(const Options& options, size_t block_size) : options_(options), block_size_(block_size) {}

  [[nodiscard]] size_t plain_cost(View stream) const {
    const size_t piece = divide_up(stream.size(), std::max<size_t>(1, (stream.size() + block_size_ / 2) / block_size_));
    size_t cost = kStreamCost;
    for (size_t at = 0; at < stream.size(); at += piece) cost += trial_size(slice(stream, at, piece), options_);
    return cost;
  }

  [[nodiscard]] size_t cost_of(const Recipe& recipe, View stream) const {
    if (recipe.split == nullptr) return plain_cost(stream);
    const Parts parts = recipe.transform(stream);
    size_t cost = parts.parameters.size();
    for (size_t i = 0; i < parts.streams.size(); ++i) cost += cost_of(recipe.children[i], parts.streams[i]);
    return cost;
  }

  struct Best {
    Recipe recipe;
    size_t cost = SIZE_MAX;

    [[nodiscard]] bool is_below(double share, size_t other) const {
      return static_cast<double>(cost) < share * static_cast<double>(other);
    }
  };

  /// The cheapest ways that start with one of `steps`, in order. One that is far behind may be unfinished.
  [[nodiscard]] std::array<Best, 2> best_splits(View stream, const SplitIds& steps) const {
    std::array<Best, 2> best;
    for (const SplitId id : steps) {
      const Split* split = find_split(id);
      if ((split->option & options_.splits) == 0) continue;
      for (const Transform& transform : split->propose(stream, false)) {
        Best tried = try_transform(split, transform, stream, best[0]);
        if (tried.cost < best[1].cost) best[1] = std::move(tried);
        if (best[1].cost < best[0].cost) std::swap(best[0], best[1]);
      }
    }
    return best;
  }

 private:
  [[nodiscard]] Best try_transform(const Split* split, const Transform& transform, View stream,
                                   const Best& leader) const {
    const Parts parts = transform(stream);
    Best tried{{split, transform, {}}, parts.parameters.size()};
    for (size_t i = 0; i < parts.streams.size() && tried.is_below(kCloseRival, leader.cost); ++i) {
      Best child = std::move(best_splits(parts.streams[i], next_steps(split->id, i))[0]);
      // Removing long repeats is there for speed, and any other split must earn its place.
      if (child.recipe.split == nullptr || child.recipe.split->id != SplitId::kRepeats) {
        const size_t plain = plain_cost(parts.streams[i]);
        if (plain - plain / 100 <= child.cost) child = {{}, plain};
      }
      tried.cost += child.cost;
      tried.recipe.children.push_back(std::move(child.recipe));
    }
    return tried;
  }

  const Options& options_;
  size_t block_size_;
};

}  // namespace

Verdict choose_splits(View window, const Extents& extents, Content content, size_t unit, const Options& options,
                      Executor& executor) {
  const size_t size = extents.size();
  if (size == 0) return {};
  if (unit == 0) unit = std::max<size_t>(1, find_stride(take_sample(window, extents, 8 * kKiB, 1, 1)));
  // An array's rows show only in one long slice.
  const size_t slices = content == Content::kArray || unit > 1 ? 1 : kSlices;
  const Bytes sample =
      take_sample(window, extents, std::clamp(size / kSampleShare, kSmallestSample, kLargestSample), slices, unit);
  if (options.force_splits) return {forced_recipe(sample, options.splits & ~kSplitRepeats), 0};

  // Blocks shrink with the sample, so that streams gain as much history over the plain text as they really will.
  const size_t capacity = std::min(block_capacity(options), size);
  const Trial trial(options, std::max(kSmallestSample, sample.size() * capacity / size));
  auto [best, rival] = trial.best_splits(sample, first_steps(content));
  if (best.recipe.split == nullptr) return {};
  size_t plain = trial.plain_cost(sample);
  size_t tried_size = sample.size();
  if (!best.is_below(content == Content::kProse ? kWorthConfirmingInProse : kWorthConfirming, plain)) return {};
  if ((slices == 1 || !best.is_below(kCertain, plain)) && sample.size() < size) {
    const size_t wanted = std::min({capacity, kMiB, std::max(size / kConfirmShare, 256 * kKiB)});
    const Bytes block = take_sample(window, extents, wanted, slices == 1 ? kSlices : 2, unit);
    const Trial larger(options, std::max(block.size() / 3, block.size() * capacity / size));
    if (!rival.is_below(kCloseRival, best.cost)) rival = {};
    Trial::Best unsplit;
    const std::array runners{&unsplit, &best, &rival};
    executor.for_each(rival.recipe.split == nullptr ? 2 : 3,
                      [&](size_t i) { runners[i]->cost = larger.cost_of(runners[i]->recipe, block); });
    if (rival.cost < best.cost) std::swap(best, rival);
    plain = unsplit.cost;
    tried_size = block.size();
  }
  if (!best.is_below(kConfirmed, plain)) return {};
  const bool removes_repeats = (options.splits & kSplitRepeats) != 0 && content != Content::kArray &&
                               remove_repeats_from_columns(best.recipe, sample, size, options);
  return {std::move(best.recipe), (plain - best.cost) * size / tried_size, plain * size / tried_size, removes_repeats};
}

}  // namespace kbzip

#include "planner/trial.hpp"

#include <tuple>

#include "split/registry.hpp"
#include "split/stride.hpp"

namespace kbzip {
namespace {

// A dozen trials of a 1/48 sample add a quarter to the cost of coding.
constexpr size_t kSampleShare = 48;
constexpr size_t kSmallestSample = 32 * kKiB;
constexpr size_t kLargestSample = 192 * kKiB;
constexpr size_t kSlices = 4;
// What a stream adds to the plan.
constexpr size_t kStreamCost = 8;
// Samples flatter splits, because small blocks lack the history that a split makes up for. So a modest gain must
// show again on a whole block.
constexpr double kWorthConfirming = 0.97;
constexpr double kCertain = 0.75;
constexpr double kConfirmed = 0.985;

using SplitIds = std::vector<SplitId>;

SplitIds first_steps(Content content) {
  using enum SplitId;
  if (content == Content::kText) return {kNumbers, kFields, kLines};
  if (content == Content::kArray) return {kUtf16, kPlanes, kSwap};
  if (content == Content::kProse) return {kLines, kNumeric};
  return {kUtf16, kNumbers, kFields, kLines, kNumeric, kPlanes, kSwap};
}

SplitIds next_steps(SplitId split, size_t stream) {
  using enum SplitId;
  if (split == kUtf16) return first_steps(Content::kText);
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
  };

  /// The cheapest way that starts with one of `steps`, if any of them proposes one.
  [[nodiscard]] Best best_split(View stream, const SplitIds& steps) const {
    Best best;
    for (const SplitId id : steps) {
      const Split* split = find_split(id);
      if ((split->option & options_.splits) == 0) continue;
      for (const Transform& transform : split->propose(stream, false)) {
        Best tried = try_transform(split, transform, stream, best.cost);
        if (tried.cost < best.cost) best = std::move(tried);
      }
    }
    return best;
  }

 private:
  [[nodiscard]] Best try_transform(const Split* split, const Transform& transform, View stream, size_t to_beat) const {
    const Parts parts = transform(stream);
    Best tried{{split, transform, {}}, parts.parameters.size()};
    for (size_t i = 0; i < parts.streams.size() && tried.cost < to_beat; ++i) {
      Best child = best_split(parts.streams[i], next_steps(split->id, i));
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

Verdict choose_splits(View window, const Extents& extents, Content content, size_t unit, const Options& options) {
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
  Trial::Best best = trial.best_split(sample, first_steps(content));
  if (best.recipe.split == nullptr) return {};
  size_t plain = trial.plain_cost(sample);
  size_t tried_size = sample.size();
  const auto gains = [&](double share) { return static_cast<double>(best.cost) < share * static_cast<double>(plain); };
  if (!gains(kWorthConfirming)) return {};
  if (!gains(kCertain) && sample.size() < size) {
    const size_t block_size = std::min(capacity, kMiB);
    const Bytes block = take_sample(window, extents, block_size, std::min<size_t>(slices, 2), unit);
    const Trial full(options, block_size);
    best.cost = full.cost_of(best.recipe, block);
    plain = full.plain_cost(block);
    tried_size = block.size();
    if (!gains(kConfirmed)) return {};
  }
  return {std::move(best.recipe), (plain - best.cost) * size / tried_size};
}

}  // namespace kbzip

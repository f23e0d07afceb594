// A recipe is a tree, and there are too many to try them all. So a trial is greedy: it splits the sample, prices each
// stream as a leaf, and only then tries further splits on each stream by itself. A budget of bytes bounds the search.
#include "model/planner/trial.hpp"

#include <algorithm>
#include <atomic>

#include "model/codec/coder.hpp"
#include "model/split/registry.hpp"
#include "model/split/residuals/estimate.hpp"

namespace kbzip {
namespace {

// What a stream adds to the plan.
constexpr size_t kStreamCost = 8;
// A shorter stream has too little to gain from a further split.
constexpr size_t kShortestWorthSplitting = 256;
constexpr size_t kTinyStream = 3 * kKiB;
// A side table grows by about this much from a sample to the whole.
constexpr size_t kSideTableGrowth = 3;

}  // namespace

std::optional<std::pair<const Split*, Parts>> split_long_range(View stream, const StreamType& type,
                                                               const Planning& planning) {
  for (const Split& split : all_splits()) {
    if (split.use != Use::kLongRange || !planning.allows(split) || !split.takes.has(type.kind)) continue;
    for (const Transform& transform :
         split.propose({.bytes = stream, .type = type, .environment = planning.environment()})) {
      Parts parts = transform(stream);
      if (!parts.streams.empty()) return std::pair(&split, std::move(parts));
    }
  }
  return std::nullopt;
}

size_t Trial::sum(size_t count, size_t bytes, const std::function<size_t(size_t)>& cost) const {
  constexpr size_t kWorthSharing = 24 * kKiB;
  std::atomic<size_t> total = 0;
  (bytes < kWorthSharing ? in_turn() : planning_.executor).for_each(count, [&](size_t i) { total += cost(i); });
  return total;
}

size_t Trial::leaf_cost(View stream, const StreamType& type) const {
  const size_t pieces = std::max<size_t>(1, (stream.size() + block_size_ / 2) / block_size_);
  const size_t piece = divide_up(divide_up(stream.size(), pieces), sizeof(u32)) * sizeof(u32);
  // Making a block's Huffman tables would take most of the time, and most of the size, which the whole would not show.
  const bool is_tiny = stream.size() < kTinyStream && scale_ > 1 && !type.has(kIsPacked);
  const auto cost_of_piece = [&](size_t i) {
    return trial_size(slice(stream, i * piece, piece), type, planning_.options);
  };
  size_t cost = is_tiny ? static_cast<size_t>(estimate_size(stream)) : sum(pieces, stream.size(), cost_of_piece);
  if (type.has(kHardlyGrows)) cost = cost * std::min(kSideTableGrowth, scale_) / scale_;
  return kStreamCost / std::min(scale_, kStreamCost) + cost;
}

size_t Trial::cost_of(const Recipe& recipe, View stream, const StreamType& type) const {
  const Split* split = recipe.split;
  Parts parts = split == nullptr ? Parts() : recipe.transform(stream);
  if (parts.streams.empty()) {
    auto far = split_long_range(stream, type, planning_);
    if (!far) return leaf_cost(stream, type);
    const auto& [far_split, far_parts] = *far;
    size_t cost = 0;
    for (size_t i = 0; i < far_parts.streams.size(); ++i)
      cost += leaf_cost(far_parts.streams[i], far_split->type_of(far_parts, i));
    return cost;
  }
  const auto cost_of_child = [&](size_t i) {
    return cost_of(recipe.child(i), parts.streams[i], split->type_of(parts, i));
  };
  return parts.parameters.size() / scale_ + sum(parts.streams.size(), stream.size(), cost_of_child);
}

std::vector<Recipe> Trial::proposals_for(View stream, const StreamType& type, const Chain& chain,
                                         size_t& budget) const {
  std::vector<Recipe> proposals;
  const Sample sample{.bytes = stream, .type = type, .environment = planning_.environment(), .scale = scale_};
  for (const Split& split : all_splits()) {
    if (!split.takes.has(type.kind) || !planning_.tries(split)) continue;
    if (budget < stream.size() || std::ranges::find(chain, &split) != chain.end()) continue;
    for (Transform& transform : split.propose(sample)) {
      if (budget < stream.size()) break;
      budget -= stream.size();
      proposals.push_back({&split, std::move(transform)});
    }
  }
  return proposals;
}

/// Chooses the recipe's children, and prices the whole.
PricedRecipe Trial::finish(Recipe recipe, View stream, Chain chain, size_t budget) const {
  const Parts parts = recipe.transform(stream);
  if (parts.streams.empty()) return {};
  chain.push_back(recipe.split);
  std::vector<size_t> leaf_costs(parts.streams.size());
  size_t cost = parts.parameters.size() / scale_ + sum(leaf_costs.size(), stream.size(), [&](size_t i) {
                  leaf_costs[i] = cost_of({}, parts.streams[i], recipe.split->type_of(parts, i));
                  return leaf_costs[i];
                });
  for (size_t i = 0; i < parts.streams.size(); ++i) {
    const View part = parts.streams[i];
    const StreamType type = recipe.split->type_of(parts, i);
    const size_t as_leaf = leaf_costs[i];
    PricedRecipe best{{}, as_leaf};
    for (Recipe& proposal :
         part.size() < kShortestWorthSplitting ? std::vector<Recipe>() : proposals_for(part, type, chain, budget)) {
      PricedRecipe tried = finish(std::move(proposal), part, chain, budget);
      if (tried.cost < best.cost && beats(tried.cost, margin::kFurtherSplit, as_leaf)) best = std::move(tried);
    }
    cost -= as_leaf - best.cost;
    recipe.children.push_back(std::move(best.recipe));
  }
  return {std::move(recipe), cost};
}

/// Each gets an equal part of the budget, so that the result does not depend on which thread is first.
std::vector<PricedRecipe> Trial::finish_all(std::vector<Recipe> recipes, View stream, size_t budget) const {
  std::vector<PricedRecipe> priced(recipes.size());
  planning_.executor.for_each(
      recipes.size(), [&](size_t i) { priced[i] = finish(std::move(recipes[i]), stream, {}, budget / priced.size()); });
  return priced;
}

std::vector<PricedRecipe> Trial::best_splits(View stream, const StreamType& type, size_t budget) const {
  // Each split's likeliest proposal runs first.
  std::vector<Recipe> firsts;
  std::vector<Recipe> others;
  for (Recipe& proposal : proposals_for(stream, type, {}, budget))
    (!firsts.empty() && firsts.back().split == proposal.split ? others : firsts).push_back(std::move(proposal));
  std::vector<PricedRecipe> priced = finish_all(std::move(firsts), stream, budget / 3 * 2);

  size_t least = SIZE_MAX;
  for (const PricedRecipe& first : priced) least = std::min(least, first.cost);
  std::erase_if(others, [&](const Recipe& other) {
    // An array's second layout is another idea altogether, and so are records that are not lines.
    const bool is_another_idea = type.has(kHasWidth) || other.split->record_size != nullptr;
    return !is_another_idea && std::ranges::none_of(priced, [&](const PricedRecipe& first) {
      return first.recipe.split == other.split && beats(first.cost, margin::kSecondProposal, least);
    });
  });
  std::ranges::move(finish_all(std::move(others), stream, budget / 3), std::back_inserter(priced));
  std::ranges::stable_sort(priced, {}, &PricedRecipe::cost);
  std::erase_if(priced, [](const PricedRecipe& tried) { return tried.recipe.split == nullptr; });
  return priced;
}

}  // namespace kbzip

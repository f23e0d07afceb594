#include "model/planner/tree.hpp"

#include <algorithm>
#include <cassert>
#include "model/planner/planner.hpp"
#include "model/planner/trial.hpp"
#include "model/planner/verdict.hpp"
#include "model/split/registry.hpp"

namespace kbzip {
namespace {

// A shorter stream has too little to gain from being planned.
constexpr size_t kShortestPlanned = 4 * kKiB;

/// The recipe for a stream of unknown content, which is planned like a window. It points into `stream`.
Recipe plan_like_a_window(View stream, const Planning& planning) {
  Draft draft = plan_window(stream, planning);
  if (draft.is_one_piece()) return std::move(draft.recipes[0]);
  const Split* const split = find_split("layout");
  if (!planning.allows(*split) || draft.recipes.size() + kFirstGroup > kMaxStreams) return {};
  Recipe recipe{split,
                [layout = std::move(draft.layout), types = std::move(draft.types)](View data) {
                  return apply_layout(data, layout, types);
                },
                std::vector<Recipe>(kFirstGroup)};
  recipe.children[kHeaderList] = std::move(draft.header_recipe);
  std::ranges::move(draft.recipes, std::back_inserter(recipe.children));
  return recipe;
}

Recipe plan_stream(View stream, const StreamType& type, const Planning& planning) {
  if (stream.size() < kShortestPlanned || type.has(kIsFinal)) return {};
  if (type.has(kIsPlannedAfresh)) return plan_like_a_window(stream, planning);
  const size_t unit = type.shape.unit() + (type.has(kHasRowFilters) ? 1 : 0);
  return choose_splits(stream, Extents(stream.size()), type, std::max<size_t>(unit, 1), planning).recipe;
}

Tree leaf_of(Bytes stream, const StreamType& type) {
  Tree tree;
  tree.root.size = stream.size();
  tree.leaves.push_back({std::move(stream), type});
  return tree;
}

Tree join(const Split* split, size_t size, Bytes parameters, std::vector<Tree> branches) {
  Tree tree{{size, split, std::move(parameters), {}}, {}};
  for (Tree& branch : branches) {
    tree.root.children.push_back(std::move(branch.root));
    std::ranges::move(branch.leaves, std::back_inserter(tree.leaves));
  }
  return tree;
}

Tree grow_branch(const Recipe& recipe, Bytes stream, const StreamType& type, const Planning& planning) {
  if (std::optional<Tree> tree = grow_tree(recipe, stream, planning)) return std::move(*tree);
  auto far = planning.effort.forces_splits ? std::nullopt : split_long_range(stream, type, planning);
  if (!far) return leaf_of(std::move(stream), type);
  auto& [split, parts] = *far;
  std::vector<Tree> branches;
  for (size_t i = 0; i < parts.streams.size(); ++i)
    branches.push_back(leaf_of(std::move(parts.streams[i]), split->type_of(parts, i)));
  return join(split, stream.size(), std::move(parts.parameters), std::move(branches));
}

}  // namespace

std::optional<Tree> grow_tree(const Recipe& recipe, View data, const Planning& planning) {
  if (recipe.split == nullptr) return std::nullopt;
  Parts parts = recipe.transform(data);
  if (parts.streams.empty()) return std::nullopt;
  assert(parts.streams.size() <= kMaxStreams);

  const Planning inner = recipe.is_from_trial() ? planning : planning.inside(*recipe.split);
  std::vector<Tree> branches(parts.streams.size());
  planning.executor.for_each(branches.size(), [&](size_t i) {
    const StreamType type = recipe.split->type_of(parts, i);
    const Recipe planned = recipe.is_from_trial() ? Recipe() : plan_stream(parts.streams[i], type, inner);
    branches[i] =
        grow_branch(recipe.is_from_trial() ? recipe.child(i) : planned, std::move(parts.streams[i]), type, inner);
  });
  return join(recipe.split, data.size(), std::move(parts.parameters), std::move(branches));
}

}  // namespace kbzip

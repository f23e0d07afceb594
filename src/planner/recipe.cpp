#include "planner/recipe.hpp"

#include "split/registry.hpp"

namespace kbzip {
namespace {

Recipe force_each(View sample, std::span<const Split> splits, SplitSet wanted) {
  for (; !splits.empty(); splits = splits.subspan(1)) {
    const Split& split = splits.front();
    if ((split.option & wanted) == 0) continue;
    // These are only ways into a table, and forcing them on anything else would hide the table.
    const std::vector<Transform> proposals =
        split.propose(sample, split.id != SplitId::kUtf16 && split.id != SplitId::kReturns);
    if (proposals.empty()) continue;
    const Parts parts = proposals.front()(sample);
    Recipe recipe{&split, proposals.front(), std::vector<Recipe>(parts.streams.size())};
    // Splitting every stream again would multiply them beyond any use.
    for (size_t i = split.has_map ? 1 : 0; i < parts.streams.size(); ++i) {
      const bool holds_text = split.id != SplitId::kNumbers || i == 0;
      const bool is_large = split.id == SplitId::kNumbers ||
                            parts.streams[i].size() * std::min<size_t>(parts.streams.size(), 8) >= sample.size();
      if (holds_text && is_large) recipe.children[i] = force_each(parts.streams[i], splits.subspan(1), wanted);
    }
    return recipe;
  }
  return {};
}

}  // namespace

void apply_recipe(const Recipe& recipe, View data, Node& node, std::vector<Bytes>& leaves) {
  Parts parts = recipe.transform(data);
  node = {data.size(), recipe.split, std::move(parts.parameters), std::vector<Node>(parts.streams.size())};
  for (size_t i = 0; i < parts.streams.size(); ++i) {
    Bytes stream = std::move(parts.streams[i]);
    node.children[i].size = stream.size();
    if (recipe.children[i].split != nullptr) {
      apply_recipe(recipe.children[i], stream, node.children[i], leaves);
    } else {
      leaves.push_back(std::move(stream));
    }
  }
}

Recipe forced_recipe(View sample, SplitSet splits) { return force_each(sample, all_splits(), splits); }

}  // namespace kbzip

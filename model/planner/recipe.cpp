#include "model/planner/recipe.hpp"

#include <algorithm>
#include <span>
#include "model/split/registry.hpp"

namespace kbzip {
namespace {

// Splitting every stream again would multiply them beyond any use. A stream must have its share of its parent, as
// if there were at most kMostShares, and one part in kLeastShare of the whole sample.
constexpr size_t kMostShares = 8;
constexpr size_t kLeastShare = 256;

Recipe force_each(View bytes, const StreamType& type, std::span<const Split> splits, size_t smallest,
                  const Planning& planning) {
  for (; !splits.empty(); splits = splits.subspan(1)) {
    const Split& split = splits.front();
    if (!planning.allows(split) || split.use == Use::kDetected || split.is_for_repeats) continue;
    const std::vector<Transform> proposals =
        split.propose({bytes, type, split.use != Use::kPrefilter, planning.environment()});
    if (proposals.empty()) continue;
    const Parts parts = proposals.front()(bytes);
    if (parts.streams.empty()) continue;

    Recipe recipe{&split, proposals.front(), std::vector<Recipe>(parts.streams.size())};
    for (size_t i = 0; i < parts.streams.size(); ++i) {
      const StreamType made = split.type_of(parts, i);
      const size_t size = parts.streams[i].size();
      const bool has_its_share = size * std::min(parts.streams.size(), kMostShares) >= bytes.size();
      if (made.has(kSteersOthers) || size < smallest || (!has_its_share && !made.has(kIsAlwaysForced))) continue;
      recipe.children[i] = force_each(parts.streams[i], made, splits.subspan(1), smallest, planning);
    }
    return recipe;
  }
  return {};
}

}  // namespace

Recipe forced_recipe(View sample, const StreamType& type, const Planning& planning) {
  return force_each(sample, type, all_splits(), 1 + sample.size() / kLeastShare, planning);
}

}  // namespace kbzip

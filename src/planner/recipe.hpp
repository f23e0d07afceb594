#pragma once

#include "container/plan.hpp"

namespace kbzip {

/// The splits to apply to a stream and to the streams that come of it. Without a split, the stream is a leaf.
struct Recipe {
  const Split* split = nullptr;
  Transform transform;
  std::vector<Recipe> children;  ///< One for each stream.
};

/// Describes the result in `node`, and appends the leaves. `recipe` has a split.
void apply_recipe(const Recipe& recipe, View data, Node& node, std::vector<Bytes>& leaves);

/// Nests all of `splits`, each on the large streams of the one before, with settings from `sample`.
Recipe forced_recipe(View sample, SplitSet splits);

}  // namespace kbzip

// Carries out a recipe, and plans the streams that only then come to light.
#pragma once

#include <optional>
#include <vector>
#include "model/planner/plan.hpp"
#include "model/planner/recipe.hpp"

namespace kbzip {

struct Leaf {
  Bytes bytes;
  StreamType type;
};

struct Tree {
  Node root;
  std::vector<Leaf> leaves;  ///< In the order of the plan.
};

/// Nothing if the recipe has no split, or that declines.
std::optional<Tree> grow_tree(const Recipe& recipe, View data, const Planning& planning);

}  // namespace kbzip

#pragma once

#include <vector>
#include "model/planner/planning.hpp"

namespace kbzip {

/// The splits to apply to a stream and to the streams that come of it. Without a split, the stream is a leaf.
struct Recipe {
  const Split* split = nullptr;
  Transform transform = nullptr;
  std::vector<Recipe> children = {};  ///< For the first streams. Any others are leaves.
  /// No trial chose this split. Its streams are planned once they are made, and the result is measured.
  bool is_untried = false;

  [[nodiscard]] const Recipe& child(size_t stream) const {
    static const Recipe leaf;
    return stream < children.size() ? children[stream] : leaf;
  }
};

/// Nests all the splits that the options name, each on the large streams of the one before.
Recipe forced_recipe(View sample, const StreamType& type, const Planning& planning);

}  // namespace kbzip

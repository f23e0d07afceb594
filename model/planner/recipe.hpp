#pragma once

#include <vector>
#include "model/planner/planning.hpp"

namespace kbzip {

/// The splits to apply to a stream and to the streams that come of it. Without a split, the stream is a leaf.
struct Recipe {
  enum class Origin : u8 {
    kTrial,      ///< A trial chose it and its children, or the options did.
    kDetector,   ///< A detector did. Its streams are planned once they are made, and its result is measured.
    kPrefilter,  ///< The same, for a split that a trial has only found harmless.
  };

  const Split* split = nullptr;
  Transform transform = nullptr;
  std::vector<Recipe> children = {};  ///< For the first streams. Any others are leaves.
  Origin origin = Origin::kTrial;

  [[nodiscard]] bool is_from_trial() const { return origin == Origin::kTrial; }
  [[nodiscard]] const Recipe& child(size_t stream) const {
    static const Recipe leaf;
    return stream < children.size() ? children[stream] : leaf;
  }
};

/// Nests all the splits that the options name, each on the large streams of the one before.
Recipe forced_recipe(View sample, const StreamType& type, const Planning& planning);

}  // namespace kbzip

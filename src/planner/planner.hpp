// Decides how a window is rearranged. Only the encoder plans, so all of this can change without a change of format.
#pragma once

#include "base/executor.hpp"
#include "planner/recipe.hpp"
#include "planner/repeat_policy.hpp"
#include "split/repeats/repeat_list.hpp"

namespace kbzip {

struct Draft {
  std::vector<Segment> segments;
  Repeats repeats;
  std::vector<Recipe> recipes;  ///< One for each megablock.
  size_t expected_saving = 0;   ///< By the splits, from their trials.

  static Draft identity(size_t size) { return {{{0, static_cast<u32>(size)}}, {}, std::vector<Recipe>(1), 0}; }
  [[nodiscard]] bool is_identity() const {
    return recipes.size() == 1 && recipes[0].split == nullptr && repeats.empty();
  }
};

Draft plan_window(View window, const Options& options, RepeatPolicy policy, Executor& executor);

/// A split megablock is undone by one thread, and lost from its first damaged row on, so it is kept to this size.
size_t longest_split_megablock(const Options& options);

}  // namespace kbzip

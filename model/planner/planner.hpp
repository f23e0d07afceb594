// Decides how a window is rearranged. Only the encoder plans, so all of this can change without a change of format.
#pragma once

#include <vector>
#include "model/planner/recipe.hpp"
#include "model/split/layout/layout.hpp"

namespace kbzip {

struct Draft {
  Layout layout;
  std::vector<Recipe> recipes;    ///< One for each megablock.
  std::vector<StreamType> types;  ///< The same.
  Recipe header_recipe = {};
  size_t expected_saving = 0;  ///< From trials and probes.
  size_t clusters = 1;

  static Draft identity(size_t size) {
    return {{{{0, static_cast<u32>(size)}}}, std::vector<Recipe>(1), {{Kind::kProse}}};
  }

  /// Whether all bytes stay in one sequence.
  [[nodiscard]] bool is_one_piece() const {
    return recipes.size() == 1 && layout.repeats.empty() && layout.member_headers.empty();
  }
  [[nodiscard]] bool is_identity() const { return is_one_piece() && recipes[0].split == nullptr; }
};

/// The draft points into `window`.
Draft plan_window(View window, const Planning& planning, const Repeats& far = {});

/// Other drafts that might still be smaller, and must be coded to tell. For most windows there is none.
std::vector<Draft> rivals_of(const Draft& draft, size_t packed_size, View window, const Planning& planning,
                             const Repeats& far);

}  // namespace kbzip

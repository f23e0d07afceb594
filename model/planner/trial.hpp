// Prices recipes by compressing what they make of a sample.
#pragma once

#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "model/planner/margins.hpp"
#include "model/planner/recipe.hpp"

namespace kbzip {

struct PricedRecipe {
  Recipe recipe;
  size_t cost = SIZE_MAX;
};

class Trial {
 public:
  /// The samples stand for `scale` times as many bytes. Their streams are coded in pieces of `block_size`.
  Trial(const Planning& planning, size_t block_size, size_t scale)
      : planning_(planning), block_size_(block_size), scale_(scale) {}

  [[nodiscard]] size_t cost_of(const Recipe& recipe, View stream, const StreamType& type) const;

  /// The ways to split `stream`, the cheapest first. One that is far behind may be unfinished.
  /// Once about `budget` bytes have been split, no further proposal is tried.
  [[nodiscard]] std::vector<PricedRecipe> best_splits(View stream, const StreamType& type, size_t budget) const;

 private:
  /// The splits that led to a stream. None of them is tried on it again.
  using Chain = std::vector<const Split*>;

  /// Of `cost(0)` to `cost(count - 1)`, which are shared among the workers if their `bytes` in all are worth it.
  [[nodiscard]] size_t sum(size_t count, size_t bytes, const std::function<size_t(size_t)>& cost) const;
  [[nodiscard]] size_t leaf_cost(View stream, const StreamType& type) const;
  [[nodiscard]] std::vector<Recipe> proposals_for(View stream, const StreamType& type, const Chain& chain,
                                                  size_t& budget) const;
  [[nodiscard]] PricedRecipe finish(Recipe recipe, View stream, Chain chain, size_t budget) const;
  [[nodiscard]] std::vector<PricedRecipe> finish_all(std::vector<Recipe> recipes, View stream, size_t budget) const;

  const Planning& planning_;
  size_t block_size_;
  size_t scale_;
};

/// The first long-range split that accepts this whole stream, and what it makes.
std::optional<std::pair<const Split*, Parts>> split_long_range(View stream, const StreamType& type,
                                                               const Planning& planning);

}  // namespace kbzip

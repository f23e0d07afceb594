// Chooses a megablock's splits by compressing samples.
#pragma once

#include "base/executor.hpp"
#include "container/extents.hpp"
#include "planner/recipe.hpp"

namespace kbzip {

/// What the survey took a stretch for, which narrows the splits worth a trial.
enum class Content { kAny, kText, kArray, kProse };

struct Verdict {
  Recipe recipe;
  size_t expected_saving = 0;
  size_t plain_size = 0;         ///< Expected, without the splits.
  bool removes_repeats = false;  ///< Short ones too, from its streams.
};

/// `unit` is the record width, on which samples stay aligned, or 0 if it is not known.
Verdict choose_splits(View window, const Extents& extents, Content content, size_t unit, const Options& options,
                      Executor& executor);

}  // namespace kbzip

// Chooses a megablock's splits: a trial of all proposals on a small sample, and of the finalists on a larger one.
#pragma once

#include "model/planner/recipe.hpp"

namespace kbzip {

/// What a first sample was coded to, over its length.
struct SampleRates {
  double plain = 0;
  double split = 0;
};

struct Verdict {
  Recipe recipe;
  size_t expected_saving = 0;
  size_t plain_size = 0;  ///< Expected, without the splits.
  SampleRates rates = {};
};

/// For the sequence `extents` of `window`. Samples stay aligned on `unit`, which is 0 if it is not known.
/// `precedent` is null, or about another piece of the same region. If its recipe does as well here, no other is tried.
Verdict choose_splits(View window, const Extents& extents, const StreamType& type, size_t unit,
                      const Planning& planning, const Verdict* precedent = nullptr);

}  // namespace kbzip

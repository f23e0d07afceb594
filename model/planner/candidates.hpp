#pragma once

#include <optional>
#include <vector>
#include "model/planner/detection.hpp"

namespace kbzip {

/// Intervals of one kind that would make a megablock.
struct Candidate {
  std::vector<Interval> intervals;  ///< In order.
  Finding finding;                  ///< The first.
  size_t size = 0;
  std::optional<size_t> first_piece = std::nullopt;  ///< For a later piece of a long region, the index of the first.
};

enum class Survey { kNo, kYes };

/// What the detectors found, and what a survey finds between. Long regions are cut, and small ones that are alike are
/// gathered, so that they are worth a split together.
std::vector<Candidate> find_candidates(View window, const Detection& detection, Survey wanted,
                                       const Planning& planning);

}  // namespace kbzip

// Runs the detectors of all splits over a window.
#pragma once

#include <vector>
#include "model/planner/planning.hpp"

namespace kbzip {

struct Finding {
  Region region;
  const Split* finder = nullptr;
};

/// For each split of the registry, where its signatures start.
using SignatureHits = std::vector<std::vector<u32>>;
SignatureHits scan_for_signatures(View window, const Planning& planning);

struct Detection {
  Contents contents;
  const Split* opener = nullptr;  ///< The split for the list of member headers, if there are any.
  std::vector<Finding> findings;  ///< In order, and apart.
};

Detection detect(View window, const SignatureHits& hits, const Repeats& repeats, const Planning& planning);

}  // namespace kbzip

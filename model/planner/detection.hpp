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

/// How much of a full window's end is better left to the next. `tail_of(n)` gives its last n bytes.
size_t unfinished_tail(size_t window_size, const std::function<View(size_t)>& tail_of, const Options& options);

/// What the next window's planner must know of the files that the end of a full window cuts. `carried` is the result
/// for the window before. Both are mostly empty.
Bytes follow_files(View window, View carried, const Options& options);

struct Detection {
  Contents contents;
  const Split* opener = nullptr;  ///< The split for the list of member headers, if there are any.
  std::vector<Finding> findings;  ///< In order, and apart.
};

Detection detect(View window, SignatureHits hits, const Repeats& repeats, const Planning& planning);

}  // namespace kbzip

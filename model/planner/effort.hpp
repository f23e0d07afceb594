// How hard the planner works. It is worked out once from the options, and no code asks for a mode by its name.
#pragma once

#include "kbzip/options.hpp"
#include "model/split/environment.hpp"

namespace kbzip {

struct Effort {
  // Trials.
  size_t sample_share;        ///< A first sample is one part in so many of its data, within limits,
  size_t sample_factor;       ///< and then this many times as large.
  size_t trial_budget;        ///< All trials on it together split so many times the sample.
  size_t minor_trial_budget;  ///< The same for data that is a small part of its window.
  bool takes_all_for_minor;
  bool has_second_round;  ///< Whether the finalists are tried again on a larger sample.

  // The rest of a window.
  bool plans_prose;           ///< Whether what no detector claims is clustered and gets trials.
  bool prices_short_repeats;  ///< Whether a probe tells if they pay.
  size_t largest_measured;    ///< Up to this size, a plan that promises little is measured against none.
  unsigned container_depth;   ///< How many containers are opened within each other.

  /// Whether time is counted, so that containers stay closed and small gains are passed over.
  bool has_budget;
  bool forces_splits;  ///< Every split that the options name is applied, without a trial.

  // These follow the codec.
  Strength strength = Strength::kQuick;
  /// A split megablock is undone mostly by one thread, and damage may lose all of it, so it is kept to this size.
  size_t longest_megablock = 0;
  /// Whether blocks are small enough to be coded twice, and start by shortening runs, as bzip2's do.
  bool has_small_blocks = true;
};

Effort effort_of(const Options& options);

/// For what the containers of a window of this size hold.
Effort effort_in_container(Effort effort, size_t window_size);

}  // namespace kbzip

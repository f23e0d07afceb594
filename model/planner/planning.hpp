#pragma once

#include <atomic>
#include <functional>
#include "model/planner/effort.hpp"
#include "model/split/split.hpp"

namespace kbzip {

/// What is known of the outermost window.
struct WindowFacts {
  size_t size = 0;         ///< 0 if it is not known.
  size_t packed_size = 0;  ///< How much of it is packed already. It is measured only under a budget.
  View carried = {};       ///< From `follow_files`.
};

/// Where the bytes at hand lie: in the window itself, or in the streams of splits that are planned afresh.
struct Nesting {
  unsigned depth = 0;
  bool is_in_container = false;  ///< Whether a detector's split is among those, and not only prefilters.
  u64 splits = 0;                ///< A bit for each one's number.
};

/// Whom the planner tells what it meets.
struct PlanningReports {
  /// Null, or told what a detector's megablock needs before it is split. It may throw.
  const std::function<void(SplitMemory)>* on_memory = nullptr;
  std::atomic<u64>* closed_streams = nullptr;  ///< Null, or counts the streams that the budget leaves closed.
};

/// What every part of the planner works with. Nothing in it changes while a window is planned.
struct Planning {
  const Options& options;
  Executor& executor;
  WindowFacts window = {};
  PlanningReports reports = {};
  Effort effort = effort_of(options);
  Nesting nesting = {};

  [[nodiscard]] bool allows(const Split& split) const;
  /// Whether it is allowed, and gets a trial on samples.
  [[nodiscard]] bool tries(const Split& split) const;
  /// Whether a window's own repeats may be taken out, and whether any other split may be applied.
  [[nodiscard]] bool removes_repeats() const;
  [[nodiscard]] bool may_split() const;

  /// For the streams of `split`.
  [[nodiscard]] Planning inside(const Split& split) const;
  [[nodiscard]] Environment environment() const;

  /// Under a budget, this is too small a part of the window to search for its last few percent.
  [[nodiscard]] bool is_sliver(size_t size) const;
  /// The most that a megablock may hold of one long stream.
  [[nodiscard]] size_t longest_opened() const;
  /// What opening the containers in `size` bytes may cost.
  [[nodiscard]] u64 work_allowance(size_t size) const;
};

/// The most that one megablock of a window of this size may hold once its containers are opened.
size_t largest_expansion_of(size_t window_size, const Options& options);

}  // namespace kbzip

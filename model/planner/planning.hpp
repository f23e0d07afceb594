#pragma once

#include <atomic>
#include <functional>
#include "model/split/split.hpp"

namespace kbzip {

/// What every part of the planner works with.
struct Planning {
  const Options& options;
  Executor& executor;
  unsigned depth = 0;  ///< How many containers the bytes at hand lay in.
  /// Null, or told what a detector's megablock needs before it is split. It may throw.
  std::function<void(SplitMemory)> on_expansion = nullptr;
  size_t window_size = 0;                      ///< Of the outermost window, if it is known.
  std::atomic<u64>* closed_streams = nullptr;  ///< Null, or counts the streams that the budget leaves closed.
  /// The splits that the bytes at hand came out of, as a bit for each number.
  u64 outer_splits = 0;

  // These two are set only under the budget.
  size_t packed_size = 0;  ///< How much of the outermost window is packed already.
  /// Whether the plan saves so much that the last few percent of a block may go for speed.
  bool has_size_to_spare = false;

  [[nodiscard]] bool allows(const Split& split) const;
  /// Whether it is allowed, and gets a trial on samples.
  [[nodiscard]] bool tries(const Split& split) const;
  [[nodiscard]] Planning inside(const Split& split) const {
    Planning inner = *this;
    inner.outer_splits |= u64{1} << split.id;
    ++inner.depth;
    return inner;
  }
  [[nodiscard]] Environment environment() const;

  /// Levels 1 to 3 ask for speed. They open no containers, and try only what sniffing finds.
  [[nodiscard]] bool is_fast_level() const;
  /// Only the default has one. Whoever asks for more, or for a stronger codec, wants the size.
  [[nodiscard]] bool has_budget() const;
  /// Under that budget, what the containers of a large window hold gets few and small trials: there is much more of it
  /// than of the input.
  [[nodiscard]] bool is_frugal() const;
  /// Under that budget, this is too small a part of the window to search for its last few percent.
  [[nodiscard]] bool is_sliver(size_t size) const;
  /// What opening the containers in `size` bytes may cost.
  [[nodiscard]] u64 work_allowance(size_t size) const;
};

/// A split megablock is undone mostly by one thread, and damage may lose all of it, so it is kept to this size.
size_t longest_split_megablock(const Options& options);

/// The most that one megablock of a window of this size may hold once its containers are opened.
size_t largest_expansion_of(size_t window_size, const Options& options);

}  // namespace kbzip

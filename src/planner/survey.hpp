// Finds the tables and arrays in a window from a glance at every 16 KiB.
#pragma once

#include "base/executor.hpp"
#include "planner/trial.hpp"

namespace kbzip {

struct Region {
  size_t begin;
  size_t end;
  Content content;
  size_t unit;  ///< The record width of an array, and otherwise 1.
};

/// In order and apart. None is much longer than `longest`.
std::vector<Region> survey(View window, size_t longest, Executor& executor);

}  // namespace kbzip

#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

namespace kbzip {

/// Runs the steps of a loop. This one takes them in turn; the pipeline's shares them among its workers.
class Executor {
 public:
  using Step = std::function<void(std::size_t)>;

  virtual ~Executor() = default;
  /// Calls `step` with 0 to `count` - 1 and returns when all are done. Loops may nest.
  virtual void for_each(std::size_t count, const Step& step) {
    for (std::size_t i = 0; i < count; ++i) step(i);
  }

  /// Tells whoever waits for this work that it has moved on. Throws if the work is no longer wanted.
  virtual void announce() {}
};

/// While it lives, `heartbeat` on this thread goes to `executor`.
class HeartbeatScope {
 public:
  explicit HeartbeatScope(Executor* executor) : outer_(std::exchange(current, executor)) {}
  ~HeartbeatScope() { current = outer_; }
  HeartbeatScope(const HeartbeatScope&) = delete;
  HeartbeatScope& operator=(const HeartbeatScope&) = delete;

  static inline thread_local Executor* current = nullptr;

 private:
  Executor* outer_;
};

/// For loops that run for seconds, so that cancelling need not wait for their end.
inline void heartbeat() {
  if (HeartbeatScope::current != nullptr) HeartbeatScope::current->announce();
}

/// For callers that have no workers. It has no state, so threads may share it.
inline Executor& in_turn() {
  // Never destroyed, since a caller's threads may still use it while the process exits.
  static auto* const executor = new Executor;
  return *executor;
}

/// 0 to `count` - 1 by falling weight. Steps taken in this order leave no thread with a long one at the end.
template <class Weight>
std::vector<std::size_t> largest_first(std::size_t count, Weight&& weight) {
  std::vector<std::size_t> weights(count);
  for (std::size_t i = 0; i < count; ++i) weights[i] = weight(i);
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return weights[a] > weights[b]; });
  return order;
}

}  // namespace kbzip

#pragma once

#include <cstddef>
#include <functional>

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
};

}  // namespace kbzip

// The one budget of memory and threads.
//
// The data's need comes first, and threads get what is left. So whether work is refused depends on the work and on
// the caller's limit, and never on the thread count. The machine's own limits lower the threads and the items in
// flight in the same way, but refuse nothing.
#pragma once

#include "kbzip/options.hpp"
#include "pipeline/machine.hpp"
#include "pipeline/runner.hpp"

namespace kbzip {

/// What some work needs, in bytes.
struct Demand {
  u64 per_thread = 0;
  u64 per_item = 0;
  u64 fixed = 0;

  /// With one thread and one item.
  [[nodiscard]] u64 least() const { return fixed + per_thread + per_item; }
};

class Budget {
 public:
  explicit Budget(const Options& options, MemoryLimits machine = memory_limits());

  /// The most that the caller lets any demand's `least` be.
  [[nodiscard]] u64 allowed() const;
  /// What work should keep to: no more than that, and less on a small machine.
  [[nodiscard]] u64 advised() const { return advised_; }
  /// Throws unless `bytes` are allowed, and names a limit that would allow them.
  void require(u64 bytes) const;
  /// As many threads as were asked for or as fit, and the memory that they leave for items. Throws as `require` does.
  [[nodiscard]] RunSettings share(const Demand& demand) const;

 private:
  [[nodiscard]] u64 mappable_threads(const Demand& demand) const;

  unsigned threads_;
  u64 limit_;
  MemoryLimits machine_;
  u64 advised_;
};

}  // namespace kbzip

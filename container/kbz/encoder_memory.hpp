// What coding windows takes.
//
// A window's size is known in advance, but what its deflate streams hold shows only while it is planned. So threads
// are counted for the worst case, and a limit that is too low for that refuses only a window that does expand.
#pragma once

#include "base/input.hpp"
#include "model/split/detector.hpp"
#include "pipeline/budget.hpp"

namespace kbzip {

u64 encoder_memory_per_window(size_t size);

class EncoderMemory {
 public:
  /// For windows of up to `window_size` bytes, beside `fixed` bytes for other things.
  EncoderMemory(size_t window_size, u64 fixed, const Options& options, const Budget& budget)
      : window_size_(window_size), fixed_(fixed), options_(options), budget_(budget) {}

  /// What to share the budget by. Throws if not even a window without containers fits.
  /// The error then names a limit for this input, which it reads to tell.
  [[nodiscard]] Demand demand(Input& in) const;
  /// Throws unless a megablock may need that much. The error names a limit that is enough for any input but a
  /// single file that is longer than a megablock.
  void require_room_for(SplitMemory needed) const;

 private:
  [[nodiscard]] Demand demand_for(SplitMemory needed) const;
  [[nodiscard]] Demand worst_demand() const;

  size_t window_size_;
  u64 fixed_;
  const Options& options_;
  const Budget& budget_;
};

}  // namespace kbzip

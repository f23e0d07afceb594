// The planner's one entrance. It makes every choice about a window, and the container stores the result.
#pragma once

#include "model/planner/megablock_encoder.hpp"

namespace kbzip {

struct CodedWindow {
  Plan plan;
  std::vector<PackedBlock> blocks;  ///< In payload order. They may point into a window beyond kHugeWindow.
  RepeatMap repeats;                ///< As the plan has them. Its history is left to the caller.
  u64 closed_streams = 0;           ///< See WindowInfo.
};

/// What the planner must be told by whoever stores its windows.
struct WindowStore {
  std::function<bool(const CodedWindow&)> fits;  ///< Whether it is within the format's limits.
  std::function<u64(const CodedWindow&)> stored_size;
  /// Told what a megablock needs before it is split. It may throw.
  std::function<void(SplitMemory)> on_memory;
  /// Gets the input and the output that each block adds. Rivals add theirs again.
  MegablockEncoder::OnBlock on_block;
};

/// It chooses among the `far` repeats that it is offered. `carried` is from `follow_files`.
CodedWindow code_window(View window, const RepeatMap& far, View carried, const Options& options,
                        const WindowStore& store, Executor& executor);

}  // namespace kbzip

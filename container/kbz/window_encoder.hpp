#pragma once

#include <functional>
#include <vector>

#include "base/executor.hpp"
#include "container/kbz/encoder_memory.hpp"
#include "container/kbz/far_search.hpp"
#include "container/kbz/window.hpp"
#include "model/planner/window_coding.hpp"

namespace kbzip {

struct EncodedWindow {
  StoredWindow stored;  ///< Its positions count from the window's frame.
  Framing framing;
  std::vector<PackedBlock> blocks;
  u64 closed_streams = 0;  ///< See WindowInfo.

  [[nodiscard]] u64 packed_size() const {
    return framing.before.size() + stored.header.payload_size + framing.after.size();
  }
  /// Hands over all its bytes in order, small pieces joined.
  void emit(const std::function<void(View)>& write) const;
};

/// What a window takes from those before it.
struct WindowHistory {
  FarSearch* search = nullptr;
  Leads leads = {};
  Bytes carried = {};  ///< From `follow_files`.
};

/// Plans, splits and codes the window that starts at `offset` of the original, and verifies it if asked.
/// The result may point into a window beyond kHugeWindow. `count` gets the input and output that each step adds.
EncodedWindow encode_window(View window, u64 offset, const Options& options, const EncoderMemory& memory,
                            Executor& executor, const std::function<void(i64, i64)>& count = nullptr,
                            const WindowHistory& history = {});

}  // namespace kbzip

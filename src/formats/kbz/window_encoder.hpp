#pragma once

#include "base/executor.hpp"
#include "container/window.hpp"

namespace kbzip {

struct EncodedWindow {
  StoredWindow stored;  ///< Its positions count from the window's frame.
  Framing framing;
  std::vector<Bytes> blocks;

  [[nodiscard]] u64 packed_size() const {
    return framing.before.size() + stored.header.payload_size + framing.after.size();
  }
  /// Hands over all its bytes in order, small pieces joined.
  void emit(const std::function<void(View)>& write) const;
};

/// Plans, splits and codes the window that starts at `offset` of the original, and verifies it if asked.
EncodedWindow encode_window(View window, u64 offset, const Options& options, Executor& executor);

/// The peaks while windows of `size` bytes are coded.
u64 encoder_memory_per_window(size_t size);
u64 encoder_memory_per_thread(size_t size, const Options& options);

}  // namespace kbzip

#pragma once

#include "base/executor.hpp"
#include "container/extents.hpp"
#include "container/window.hpp"

namespace kbzip {

/// Where decoded bytes go. Offsets are the window's, and calls come from any thread, for different bytes.
struct WindowTarget {
  std::function<void(size_t offset, View bytes)> place;
  /// If set, blocks that hold no wanted byte are not decoded.
  std::function<bool(size_t offset, size_t length)> wants = nullptr;
  /// If set, damage is no error: this gets a mask that is not 0 for each byte that is unknown.
  std::function<void(size_t offset, View mask)> lose = nullptr;
};

class WindowDecoder {
 public:
  /// Decodes the repeat map. `packed` holds each block's bytes, in payload order.
  WindowDecoder(const StoredWindow& window, std::span<const View> packed, Engine engine, Executor& executor);

  /// Delivers all bytes that no repeat covers.
  void decode(const WindowTarget& target) const;

  [[nodiscard]] const Repeats& repeats() const { return repeats_; }

 private:
  struct Decoded {
    Bytes bytes;
    Bytes lost;  // Empty if nothing is.
  };
  void decode_block(const Block& block, View packed, MutableView out) const;
  [[nodiscard]] Decoded decode_blocks(std::span<const Block> blocks, std::span<const View> packed, bool tolerant) const;
  void decode_megablock(size_t index, const WindowTarget& target) const;

  const Plan& plan_;
  Engine engine_;
  Executor& executor_;
  Repeats repeats_;
  std::vector<Extents> extents_;
  std::vector<std::span<const View>> packed_;  // For each megablock.
};

/// The bytes from `begin` to `end` are right, and the rest of the result is anything. The window's own checksum
/// applies only to the whole; a part rests on those of the plan and the blocks.
Bytes decode_window(const StoredWindow& window, View payload, size_t begin, size_t end, Engine engine,
                    Executor& executor);

/// The peak while `threads` threads decode a window, its plan, payload and result included.
/// With no threads, it is what the window holds while it waits. For a plan that was left unread, it is the worst case.
u64 decoder_memory(const StoredWindow& window, unsigned threads);

}  // namespace kbzip

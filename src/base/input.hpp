#pragma once

#include <atomic>
#include <exception>

#include "base/bytes.hpp"
#include "kbzip/io.hpp"

namespace kbzip {

/// A Source with look-ahead and a position.
class Input {
 public:
  explicit Input(Source& source) : source_(source) {}

  /// The next `count` bytes, or fewer at the end, without consuming them.
  View peek(size_t count);
  /// Appends the next `count` bytes to `out`, or fewer at the end. Returns how many.
  size_t read(Bytes& out, size_t count);
  /// Reports damage unless all `count` bytes are there.
  Bytes read_exactly(size_t count);
  void skip(u64 count);
  /// Puts back the bytes that were read last.
  void unread(View bytes);
  /// Needs a source with a size.
  void seek(u64 position);

  [[nodiscard]] bool at_end() { return peek(1).empty(); }
  /// May be read from any thread.
  [[nodiscard]] u64 position() const { return position_.load(std::memory_order_relaxed); }
  [[nodiscard]] Source& source() { return source_; }

 private:
  size_t fill(Bytes& out, size_t count);

  Source& source_;
  Bytes ahead_;
  size_t consumed_ = 0;  // Of `ahead_`.
  bool ended_ = false;
  std::exception_ptr failure_;  // A failed read may have dropped bytes, so no later one may succeed.
  std::atomic<u64> position_ = 0;
};

inline constexpr const char* kEndsEarly = "compressed file ends unexpectedly";

}  // namespace kbzip

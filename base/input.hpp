#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <optional>

#include <memory>
#include "base/bytes.hpp"
#include "base/scratch_file.hpp"
#include "kbzip/io.hpp"

namespace kbzip {

/// How long a read waits in all for input that has paused. Nothing means for ever.
using Patience = std::optional<std::chrono::milliseconds>;

/// A Source with look-ahead and a position.
class Input {
 public:
  explicit Input(Source& source) : source_(source) {}

  /// The next `count` bytes, or fewer at the end or when patience runs out, without consuming them.
  View peek(size_t count, Patience patience = std::nullopt);

  /// The same, but consumes them and appends them to `out`. Returns how many.
  size_t read(Bytes& out, size_t count, Patience patience = std::nullopt);
  /// Reports damage unless all `count` bytes are there.
  Bytes read_exactly(size_t count);
  void skip(u64 count);
  /// Puts back the bytes that were read last.
  void unread(View bytes);
  /// Needs a source with a size.
  void seek(u64 position);

  /// Lets `read_back` reach all from the present position on. For a source without a size, that takes a temporary file.
  void keep_from_here();
  /// Reads earlier bytes again, and returns how many. Unlike all else, it may be called from any thread.
  size_t read_back(u64 position, MutableView out);

  [[nodiscard]] bool at_end() { return peek(1).empty(); }
  /// Whether the source has met its end. Unlike `at_end`, this never waits, and bytes may still be held.
  [[nodiscard]] bool has_ended() const { return ended_; }

  /// May be read from any thread.
  [[nodiscard]] u64 position() const { return position_.load(std::memory_order_relaxed); }
  [[nodiscard]] Source& source() { return source_; }

 private:
  size_t fill(Bytes& out, size_t count, Patience patience);

  size_t read_source(MutableView buffer);

  Source& source_;
  std::mutex source_mutex_;
  u64 source_position_ = 0;
  bool has_source_moved_ = false;
  std::unique_ptr<ScratchFile> kept_;
  u64 kept_from_ = 0;
  Bytes ahead_;
  size_t consumed_ = 0;  // Of `ahead_`.
  bool ended_ = false;
  std::exception_ptr failure_;  // A failed read may have dropped bytes, so no later one may succeed.
  std::atomic<u64> position_ = 0;
};

inline constexpr const char* kEndsEarly = "compressed file ends unexpectedly";

}  // namespace kbzip

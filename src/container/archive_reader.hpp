#pragma once

#include <optional>

#include "container/window.hpp"

namespace kbzip {

/// Walks the windows of one or more archives without seeking, and checks their order and each end frame.
class ArchiveReader {
 public:
  explicit ArchiveReader(Input& in) : in_(in) {}

  /// Leaves the input at the window's payload. The caller reads or skips all of it before the next call.
  std::optional<StoredWindow> next();

 private:
  void close_window();

  Input& in_;
  std::optional<IndexBuilder> index_;  // Set inside an archive.
  std::optional<FrameHeader> open_header_;
  u64 open_position_ = 0;
  u64 original_size_ = 0;
};

}  // namespace kbzip

// The end frame, which lists an archive's windows and binds them together.
#pragma once

#include <vector>

#include "container/frame.hpp"

namespace kbzip {

/// Writers build the end frame with this, and readers build it again to compare.
class IndexBuilder {
 public:
  /// `packed_size` covers the window's frame, payload and mirror.
  void add(u64 size, u64 packed_size, u64 hash);

  [[nodiscard]] u64 original_size() const { return original_size_; }
  /// The whole end frame.
  [[nodiscard]] Bytes finish() const;
  /// Reports damage unless that frame comes next.
  void pass_end_frame(Input& in) const;

 private:
  Bytes entries_;
  u64 original_size_ = 0;
  u64 hash_ = 0;
};

struct WindowPlace {
  u64 archive_position;  ///< Of the window's frame.
  u64 original_offset;   ///< Counting the archives before.
  u64 stored_offset;     ///< As the frame has it.
  u64 size;
};

/// All windows of one or more archives, from their indexes. Needs a source with a size.
std::vector<WindowPlace> locate_windows(Input& in);

}  // namespace kbzip

#pragma once

#include <deque>

#include "container/kbz/index.hpp"
#include "container/parity/group_placer.hpp"

namespace kbzip {

/// Makes all of an archive that follows its windows: the parity, if any, and the end frame.
class ArchiveFraming {
 public:
  /// `percent` is of parity, and may be 0.
  ArchiveFraming(unsigned percent, Executor& executor, FormatVersion version = FormatVersion::kPlain);

  /// What it holds for windows of this size, beside the index.
  static u64 memory(unsigned percent, u64 window_size);

  // For each window, in this order. With parity, `cover` must see all its packed bytes.
  void begin_window(u64 size, u64 packed_size, u64 hash);
  void cover(View bytes);
  /// What to write behind it.
  [[nodiscard]] Bytes end_window() { return std::exchange(runs_, {}); }

  [[nodiscard]] u64 original_size() const { return index_.original_size() + latest_.size; }

  /// The rest of the archive.
  [[nodiscard]] Bytes finish();

 private:
  struct IndexEntry {
    u64 size = 0;
    u64 packed_size = 0;  // With the parity behind it, of which the last window gets more.
    u64 hash = 0;
  };

  void list_latest();
  Bytes encode(parity::Group group, View data);

  Executor& executor_;
  IndexBuilder index_;
  IndexEntry latest_;
  parity::GroupPlacer layout_;
  std::deque<parity::Group> due_;
  Bytes uncovered_;
  Bytes runs_;
};

}  // namespace kbzip

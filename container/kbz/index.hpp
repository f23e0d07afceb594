// The end frame, which lists an archive's windows and binds them together.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "base/checksum.hpp"
#include "container/kbz/frame.hpp"

namespace kbzip {

/// What the end frame must say of the windows so far. It takes the same memory for any number of them.
class IndexChecker {
 public:
  /// `packed_size` covers the window's frame, payload and mirror. Returns the window's entry in the index.
  Bytes add(u64 size, u64 packed_size, u64 hash);
  [[nodiscard]] const FrameHeader& header() const { return header_; }
  /// Reports damage unless that frame comes next.
  void pass_end_frame(Input& in) const;

 private:
  static constexpr size_t kFooterSize = 8;

  FrameHeader header_{.kind = FrameKind::kEnd, .payload_size = kFooterSize};
  Hasher entries_;
};

class IndexBuilder {
 public:
  void add(u64 size, u64 packed_size, u64 hash) { entries_.append(checker_.add(size, packed_size, hash)); }
  [[nodiscard]] u64 original_size() const { return checker_.header().offset; }
  /// The most that the end frame can take once one more window is added.
  [[nodiscard]] u64 longest_with_one_more() const;
  /// The whole end frame.
  [[nodiscard]] Bytes finish() const;

 private:
  IndexChecker checker_;
  Bytes entries_;
};

/// The part of a run's `memory` that a reader's index may take. The least holds a terabyte of default windows.
inline u64 index_allowance(u64 memory) { return std::max<u64>(8 * kMiB, memory / 16); }

/// What an IndexBuilder takes beyond the usual, for `size` bytes of input.
inline u64 index_memory(u64 size, u64 window_size) {
  constexpr u64 kPerWindow = 24;  // An entry in a growing buffer, and its copy in the frame.
  constexpr u64 kUsualWindows = 65536;
  return kPerWindow * (std::max(size / window_size, kUsualWindows) - kUsualWindows);
}

struct WindowPlace {
  u64 archive_position;  ///< Of the window's frame.
  u64 original_offset;   ///< Counting the archives before.
  u64 stored_offset;     ///< As the frame has it.
  u64 size;
  bool may_have_history = false;
};

/// Where the parts of one archive would lie if no byte before its end frame had been dropped or added.
struct IndexedArchive {
  u64 start;
  std::vector<WindowPlace> places;
};

/// From the end frame that starts at `position`. Reports damage if the archive would start before the file.
IndexedArchive read_index(const Frame& end_frame, u64 position);

/// All windows of one or more archives, from their indexes. Needs a source with a size.
/// Nothing if they are damaged or would take more than `memory`: the windows can still be read in turn.
std::optional<std::vector<WindowPlace>> locate_windows(Input& in, u64 memory);

struct LocatedWindows {
  std::vector<WindowPlace> places;
  u64 fingerprint = 0;  ///< From the hashes in the end frames, and so from all windows' bytes.
};
/// The same with more.
std::optional<LocatedWindows> locate_archives(Input& in, u64 memory);

}  // namespace kbzip

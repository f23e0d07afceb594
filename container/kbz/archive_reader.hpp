#pragma once

#include <optional>

#include "container/kbz/window.hpp"

namespace kbzip {

/// Walks the windows of one or more archives without seeking, and checks their order and each end frame.
class ArchiveReader {
 public:
  /// Plans that would take more than `memory` are left unread.
  explicit ArchiveReader(Input& in, u64 memory = UINT64_MAX) : in_(in), memory_(memory) {}

  /// Leaves the input at the window's payload. The caller reads or skips all of it before the next call.
  /// Nothing once an archive is followed by no other, which leaves the input after any zeros that pad it.
  std::optional<StoredWindow> next();

  /// Leaves whatever follows the first archive unread.
  void stop_after_one() { stops_after_one_ = true; }

  /// Has the input keep each archive that may have far repeats.
  void keep_history() { keeps_history_ = true; }
  /// Of the latest window's archive.
  [[nodiscard]] bool may_have_history() const { return version_ == FormatVersion::kWithHistory; }

  /// Goes past the frames that follow the latest window's payload. `next` does so too.
  void close_window();

  /// Of the windows that are closed.
  [[nodiscard]] ParityInfo parity() const { return parity_; }

 private:
  Input& in_;
  u64 memory_;
  bool stops_after_one_ = false;
  bool keeps_history_ = false;
  FormatVersion version_ = FormatVersion::kPlain;
  std::optional<IndexChecker> index_;  // Set inside an archive.
  std::optional<FrameHeader> open_header_;
  u64 open_position_ = 0;
  u64 original_size_ = 0;
  ParityInfo parity_;
};

}  // namespace kbzip

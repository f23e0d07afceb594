// Finds what is left of the frames of a damaged .kbz, and puts them in order.
#pragma once

#include <functional>
#include <optional>

#include "container/kbz/ecc.hpp"
#include "container/kbz/window.hpp"

namespace kbzip {

struct FoundWindow {
  u64 frame_position;  ///< Of the window's frame, or else of its mirror.
  u64 original_offset;
  /// By the frame, by the mirror, or by both where they disagree. Negative if the file's start is gone.
  std::vector<i64> payload_positions;
  Corrections corrections = {};  ///< For its frame and payload.
};

struct FoundFrames {
  std::vector<FoundWindow> windows;  ///< In order and apart.
  u64 original_size = 0;             ///< As far as it is known.
  bool end_missing = false;
};

/// Nothing if there is no intact frame. Needs a source with a size.
/// `charge` hears how much memory the search is about to take, and may throw.
std::optional<FoundFrames> search_frames(Input& in, const std::function<void(u64)>& charge);

}  // namespace kbzip

// A window as it is stored.
#pragma once

#include <string>

#include "container/kbz/index.hpp"
#include "container/kbz/plan.hpp"

namespace kbzip {

struct StoredWindow {
  FrameHeader header;
  Plan plan;
  u64 original_offset = 0;  ///< Counting the archives before.
  u64 archive_position = 0;
  u64 payload_position = 0;

  /// False if it was left unread to save memory.
  [[nodiscard]] bool has_plan() const { return !plan.megablocks.empty(); }
  /// For messages.
  [[nodiscard]] std::string place() const;
};

/// Reads a window's frame up to its payload, or a mirror.
/// A plan that would take more than `memory` is left unread.
StoredWindow read_window_frame(Input& in, u64 memory = UINT64_MAX);

/// Reads the frame that the index lists at `place`.
StoredWindow read_window_frame(Input& in, const WindowPlace& place, u64 memory);
/// What a plan of `size` bytes may take once it is read, beyond the little that every run allows for.
u64 plan_memory(u64 size);

/// Checks and skips what follows the payload of the window with this header: its mirror, and any skippable frames.
void pass_trailing_frames(Input& in, FrameHeader header, ParityInfo& parity);

/// The packed bytes of every block in payload order. Those past the end of `payload` come out short.
std::vector<View> cut_payload(const Plan& plan, View payload);

/// The frames around a window's payload.
struct Framing {
  Bytes before;
  Bytes after;  ///< For recovery, where they cost little: a mirror of that frame, and an error-correcting code.
};

/// `blocks` are the payload.
Framing frame_window(const FrameHeader& header, const Plan& plan, std::span<const View> blocks);
/// Of those frames and the payload.
u64 stored_size(const FrameHeader& header, const Plan& plan);

WindowInfo describe(const StoredWindow& window, u64 packed_size);

}  // namespace kbzip

// The frames of a .kbz. Each has a checked header, a checked body and a payload; see docs/format/container.md.
#pragma once

#include "base/input.hpp"
#include "kbzip/info.hpp"

namespace kbzip {

inline constexpr std::string_view kKbzSignature = "\x89KBZ";
/// An archive that may have far repeats says so by its version. Any other keeps the one before, for older readers.
enum class FormatVersion : u8 { kPlain = 2, kWithHistory = 3 };
inline constexpr u8 kFormatVersion = 3;
inline constexpr size_t kFileHeaderSize = 5;
inline constexpr std::string_view kFrameMarker = "\x89kb";

inline constexpr size_t kLongestFrameHeader = 4 + 4 * 10 + 8 + 4;

enum class FrameKind : u8 { kWindow = 'W', kMirror = 'M', kEnd = 'E', kEcc = 'c', kParity = 'p' };

/// A reader passes over frames of these kinds, so that later releases can add some that it does not need.
inline bool is_skippable(FrameKind kind) { return static_cast<u8>(kind) >= 'a' && static_cast<u8>(kind) <= 'z'; }

struct FrameHeader {
  FrameKind kind = FrameKind::kWindow;
  u64 offset = 0;  ///< Of the window in its archive's original. In the end frame, the original's size.
  u64 size = 0;
  u64 body_size = 0;
  u64 payload_size = 0;
  u64 hash = 0;  ///< Of the window's original bytes. In the end frame, of all windows' hashes.

  bool operator==(const FrameHeader&) const = default;
};

/// The most that the blocks of a window of this size may be packed to.
constexpr u64 largest_payload(u64 window_size) { return 64 * window_size + 256 * kMiB + 4 * kKiB; }

struct Frame {
  FrameHeader header;
  Bytes body;  ///< A plan, or the index. Only its first bytes if it was too long to keep.
  u64 body_hash = 0;
};

inline constexpr const char* kNoKbzFollows = "what follows the end of the archive is no .kbz";

Bytes write_file_header(FormatVersion version = FormatVersion::kPlain);
FormatVersion read_file_header(Input& in);

/// All of a frame that comes before its payload.
Bytes write_frame(FrameHeader header, View body);
/// The part of that before the body, whose size `header` states.
Bytes write_frame_header(const FrameHeader& header);
FrameHeader read_frame_header(Input& in);
/// A body that is longer than `longest_body` is checked, but not kept.
Frame read_frame(Input& in, u64 longest_body = UINT64_MAX);

/// Whether a frame of this kind seems to come next.
bool next_frame_is(Input& in, FrameKind kind);

/// Checks and passes over any skippable frames that come next, and adds what they tell to `parity`.
void pass_skippable_frames(Input& in, ParityInfo& parity);

}  // namespace kbzip

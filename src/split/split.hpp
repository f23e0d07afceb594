// A split turns bytes into streams that compress better, exactly, whatever the bytes are.
// To add one, write its file, list it in split/registry.cpp and specify it in docs/format.md.
#pragma once

#include <functional>
#include <vector>

#include "base/byte_io.hpp"
#include "kbzip/options.hpp"

namespace kbzip {

/// As stored in a plan. Never reuse a number.
enum class SplitId : u8 { kNone, kNumeric, kLines, kNumbers, kFields, kUtf16, kPlanes, kSwap, kRepeats, kReturns };

inline constexpr size_t kMaxStreams = 256;

struct Parts {
  Bytes parameters;
  std::vector<Bytes> streams;
};

/// A split with its settings chosen. It always makes the same number of streams, 1 to kMaxStreams.
using Transform = std::function<Parts(View)>;
using Streams = std::span<const View>;

struct Split {
  SplitId id;
  std::string_view name;
  SplitSet option;  ///< Which word of --split stands for it.

  /// Settings that are worth a trial on `sample`, the likeliest first. At least one if `forced`.
  std::vector<Transform> (*propose)(View sample, bool forced);

  /// Writes the original, whose size is `out.room()`, or reports damage. Given streams that are cut short, all
  /// that it writes before it stops is right: recovery relies on that.
  void (*undo)(View parameters, Streams streams, ByteWriter& out);

  /// Null, or whether `undo` moves bytes without looking at them, so that a lost byte loses no other.
  bool (*only_moves)(View parameters) = nullptr;
  /// Whether stream 0 steers the others instead of holding bytes of the original.
  bool has_map = false;
};

inline void require_stream_count(Streams streams, size_t count) {
  require(streams.size() == count, "a split has the wrong number of streams");
}

inline std::vector<ByteReader> readers_of(Streams streams) { return {streams.begin(), streams.end()}; }

inline bool always(View /*parameters*/) { return true; }

}  // namespace kbzip

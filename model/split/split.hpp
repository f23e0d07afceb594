// A split turns bytes into streams that compress better, exactly, whatever the bytes are.
// To add one, write its folder, list it in split/registry.cpp and give it a page in docs/format/.
#pragma once

#include <any>
#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>
#include "base/byte_io.hpp"
#include "base/executor.hpp"
#include "base/stream_type.hpp"
#include "kbzip/options.hpp"
#include "model/split/detector.hpp"

namespace kbzip {

inline constexpr size_t kMaxStreams = 16384;

/// Bytes to choose settings from.
struct Sample {
  View bytes;
  StreamType type = {};
  bool forced = false;
  Environment environment = {};
  size_t scale = 1;             ///< The whole is about this many times as long.
  mutable std::any notes = {};  ///< What one split has worked out about the bytes, for the next that needs it.
};

using Streams = std::span<const View>;

/// How the planner comes to use a split.
enum class Use : u8 {
  kTried,       ///< On a sample.
  kPrefilter,   ///< The same, but never forced: it only leads to other splits, and would hide their input.
  kLastResort,  ///< On a sample, where the options allow no kTried split. Beside those it earns nothing.
  kLongRange,   ///< No sample shows its gain, so it is offered each whole stream that would be a leaf.
  kDetected,    ///< Only where its detector says.
};

struct Split {
  // The registry fills in these four.
  u8 id = 0;  ///< As stored in a plan, where 0 means no split.
  std::string_view name = {};
  std::string_view word = {};  ///< Of --split. Several splits may share one.
  SplitSet option = 0;         ///< That word's bit.

  Use use = Use::kTried;
  KindSet takes = {};
  /// The kinds of stream 0 and of the others, unless Parts::types tells.
  std::array<Kind, 2> makes = {Kind::kCells, Kind::kCells};

  /// Settings that are worth a trial on the sample, the likeliest first. At least one if it is forced.
  /// Null for a split that the planner sets up itself.
  std::vector<Transform> (*propose)(const Sample& sample) = nullptr;

  /// Writes the original, whose size is `out.room()`, or reports damage. Given streams that are cut short, all
  /// that it writes before it stops is right: recovery relies on that.
  void (*undo)(View parameters, Streams streams, ByteWriter& out, Executor& executor) = nullptr;

  /// Null, or whether `undo` moves bytes without looking at them, so that a lost byte loses no other.
  bool (*only_moves)(View parameters) = nullptr;

  /// Null, or what `undo` needs beside its streams and its output.
  u64 (*undo_memory)(View parameters, size_t size) = nullptr;

  /// Null, or what the split found in plain words, such as "table, 19 columns".
  std::string (*explain)(View parameters) = nullptr;

  /// The usual size of its records in some text, if they are not lines, and otherwise 0. A sample must hold many.
  size_t (*record_size)(View text) = nullptr;
  bool is_for_repeats = false;  ///< Whether it does to a stream what the planner does to a window, under the same word.
  bool learns = false;          ///< Whether it gains clearly more on many records than on a few.
  Detector detector = {};

  [[nodiscard]] StreamType type_of(const Parts& parts, size_t stream) const {
    return stream < parts.types.size() ? parts.types[stream] : StreamType{makes[stream == 0 ? 0 : 1]};
  }
};

inline void require_stream_count(Streams streams, size_t count) {
  require(streams.size() == count, "a split has the wrong number of streams");
}

inline std::vector<ByteReader> readers_of(Streams streams) { return {streams.begin(), streams.end()}; }

inline bool always(View /*parameters*/) { return true; }

}  // namespace kbzip

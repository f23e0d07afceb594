// Long repeats removed from one stream, such as a table's constant columns, which would be slow to sort.
// Repeats across a whole window are part of its plan instead, where they need no copy of the window.
#include <vector>
#include "model/split/repeats/repeat_finder.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

// Sorting is quick enough unless very long repeats make up most of a stream.
constexpr size_t kSmallestWithLongRepeats = 16 * kKiB;
// Removing less than this part of a stream gains nothing that can be measured.
constexpr size_t kLeastShare = 64;

Parts apply(View data, const Repeats& repeats) {
  Parts parts{{}, std::vector<Bytes>(2)};
  for (const Bytes& part : write_repeats(repeats)) parts.streams[0].append(part);
  size_t copied = 0;
  for (const Repeat& repeat : repeats) {
    parts.streams[1].append(data.subspan(copied, repeat.position - copied));
    copied = repeat.end();
  }
  parts.streams[1].append(data.subspan(copied));
  return parts;
}

/// Declines unless it removes `least` bytes.
Transform remove_repeats(RepeatPolicy policy, size_t least, Executor* executor) {
  return [=](View data) {
    const Repeats repeats = find_repeats(data, policy, *executor);
    size_t removed = 0;
    for (const Repeat& repeat : repeats) removed += repeat.length;
    return removed < least ? Parts() : apply(data, repeats);
  };
}

std::vector<Transform> propose(const Sample& sample) {
  const Environment& environment = sample.environment;
  const size_t size = sample.bytes.size();
  if (sample.forced) return {remove_repeats(kOnlyVeryLong, 0, environment.executor)};
  if (size > environment.block_size && sample.type.kind == Kind::kCells) {
    return {remove_repeats(usual_repeat_policy(environment), size / kLeastShare, environment.executor)};
  }
  if (size < kSmallestWithLongRepeats) return {};
  return {remove_repeats(kOnlyVeryLong, size / 2, environment.executor)};
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, 2);
  ByteReader literals(streams[1]);
  for (const Repeat& repeat : read_repeats(streams[0], out.room())) {
    out.put(literals.take(repeat.position - out.written()));
    replay(repeat, out.claim(repeat.length) - repeat.position);
  }
  out.put(literals.take(out.room()));
}

}  // namespace

Split repeats_split() {
  Split split{.use = Use::kLongRange,
              .takes = {Kind::kCells, Kind::kTemplate},
              .makes = {Kind::kMap, Kind::kCells},
              .propose = propose,
              .undo = undo,
              .only_moves = always};
  split.is_for_repeats = true;
  return split;
}

}  // namespace kbzip

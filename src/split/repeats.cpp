// Long repeats removed from one stream, such as a table's constant columns, which would be slow to sort.
// Repeats across a whole window are part of its plan instead, where they need no copy of the window.
#include "split/registry.hpp"
#include "split/repeat_finder.hpp"

namespace kbzip {
namespace {

constexpr RepeatPolicy kPolicy{.near_distance = UINT32_MAX, .near_length = 2048, .far_length = 2048};

Parts apply(View data) {
  Executor in_turn;
  const Repeats repeats = find_repeats(data, kPolicy, in_turn);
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

std::vector<Transform> propose(View sample, bool forced) {
  return forced || apply(sample).streams[1].size() * 2 < sample.size() ? std::vector<Transform>{apply}
                                                                       : std::vector<Transform>{};
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out) {
  require_stream_count(streams, 2);
  ByteReader literals(streams[1]);
  for (const Repeat& repeat : read_repeats(streams[0], out.room())) {
    out.put(literals.take(repeat.position - out.written()));
    replay(repeat, out.claim(repeat.length) - repeat.position);
  }
  out.put(literals.take(out.room()));
}

}  // namespace

Split repeats_split() { return {SplitId::kRepeats, "repeats", kSplitRepeats, propose, undo, always, true}; }

}  // namespace kbzip

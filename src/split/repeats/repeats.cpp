// Long repeats removed from one stream, such as a table's constant columns, which would be slow to sort.
// Repeats across a whole window are part of its plan instead, where they need no copy of the window.
#include "split/repeats/repeats.hpp"
#include "split/registry.hpp"
#include "split/repeats/repeat_finder.hpp"

namespace kbzip {
namespace {

constexpr RepeatPolicy kOnlyVeryLong{
    .near_distance = UINT32_MAX, .near_variety = UINT32_MAX, .far_variety = UINT32_MAX};

Parts apply(View data, RepeatPolicy policy) {
  Executor in_turn;
  const Repeats repeats = find_repeats(data, policy, in_turn);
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
  const Transform transform = remove_repeats(kOnlyVeryLong);
  return forced || transform(sample).streams[1].size() * 2 < sample.size() ? std::vector{transform}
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

Transform remove_repeats(RepeatPolicy policy) {
  return [policy](View data) { return apply(data, policy); };
}

Split repeats_split() { return {SplitId::kRepeats, "repeats", kSplitRepeats, propose, undo, always, true}; }

}  // namespace kbzip

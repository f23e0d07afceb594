// The clustering paper's byte swap: each whole group of four bytes is reversed.
#include "split/registry.hpp"
#include "split/stride.hpp"

namespace kbzip {
namespace {

constexpr size_t kGroup = 4;

void swap_groups(View from, u8* to) {
  size_t i = 0;
  for (; i + kGroup <= from.size(); i += kGroup) store(to + i, __builtin_bswap32(load<u32>(&from[i])));
  for (; i < from.size(); ++i) to[i] = from[i];
}

Parts apply(View data) {
  Parts parts;
  swap_groups(data, parts.streams.emplace_back(data.size()).data());
  return parts;
}

std::vector<Transform> propose(View sample, bool forced) {
  return forced || find_stride(sample) == kGroup ? std::vector<Transform>{apply} : std::vector<Transform>{};
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out) {
  require_stream_count(streams, 1);
  require(streams[0].size() == out.room(), "a swapped stream has the wrong size");
  swap_groups(streams[0], out.claim(out.room()));
}

}  // namespace

Split swap_split() { return {SplitId::kSwap, "swap", kSplitSwap, propose, undo, always}; }

}  // namespace kbzip

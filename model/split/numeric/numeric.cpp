// The clustering paper's text/numeric split: a piece of 64 bytes is numeric if its mean is below 'A'.
#include <numeric>

#include "model/split/split.hpp"

namespace kbzip {
namespace {

constexpr size_t kPiece = 64;
enum Stream { kMap, kText, kNumeric, kStreamCount };

Stream classify(View piece) {
  return std::accumulate(piece.begin(), piece.end(), 0U) < 'A' * piece.size() ? kNumeric : kText;
}

Parts apply(View data) {
  Parts parts{{}, std::vector<Bytes>(kStreamCount)};
  for (Stream kind = kText; !data.empty(); kind = kind == kText ? kNumeric : kText) {
    size_t pieces = 0;
    while (pieces * kPiece < data.size() && classify(slice(data, pieces * kPiece, kPiece)) == kind) ++pieces;
    put_varint(parts.streams[kMap], pieces);
    parts.streams[kind].append(slice(data, 0, pieces * kPiece));
    data = slice(data, pieces * kPiece, data.size());
  }
  return parts;
}

std::vector<Transform> propose(const Sample& sample) {
  size_t numeric = 0;
  size_t changes = 0;
  Stream before = kText;
  for (size_t at = 0; at < sample.bytes.size(); at += kPiece) {
    const Stream kind = classify(slice(sample.bytes, at, kPiece));
    numeric += kind == kNumeric ? kPiece : 0;
    changes += std::exchange(before, kind) != kind ? 1 : 0;
  }
  // Short runs cut lines apart for nothing, and long ones are the clustering's job.
  const bool mixed =
      std::min(numeric, sample.bytes.size() - std::min(numeric, sample.bytes.size())) * 4 > sample.bytes.size();
  const bool suits = mixed && changes * 8 * kPiece < sample.bytes.size() && changes * 8 * kKiB > sample.bytes.size();
  return sample.forced || suits ? std::vector<Transform>{apply} : std::vector<Transform>{};
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  std::vector<ByteReader> in = readers_of(streams);
  for (Stream kind = kText; out.room() > 0; kind = kind == kText ? kNumeric : kText) {
    const u64 pieces = in[kMap].varint(divide_up(out.room(), kPiece));
    out.put(in[kind].take(std::min<u64>(pieces * kPiece, out.room())));
  }
}

}  // namespace

Split numeric_split() {
  return {.use = Use::kLastResort,
          .takes = {Kind::kUnknown, Kind::kProse},
          .makes = {Kind::kMap, Kind::kCells},
          .propose = propose,
          .undo = undo,
          .only_moves = always};
}

}  // namespace kbzip

// Tables of 32-bit indexes, as in meshes and graphs, become their differences. Those are few and short, and recur.
#include "model/split/indexes/zones.hpp"
#include "model/split/split.hpp"

namespace kbzip {
namespace {

using namespace indexes;

/// Each stride has a stream from kFirstStride on.
enum Stream : u8 { kZones, kRest, kFirstStride, kStreamCount = kFirstStride + kLongestStride };

/// The word that lies `stride` words before `at`, or 0.
u32 word_before(const u8* data, size_t at, size_t stride) {
  return at < kWord * stride ? 0 : load<u32>(data + at - kWord * stride);
}

Parts apply(View data) {
  Parts parts;
  parts.add({}, {Kind::kMap});
  while (parts.streams.size() < kStreamCount) parts.add({}, {Kind::kCells});
  size_t done = 0;
  for (const auto& [span, stride] : find_zones(data)) {
    put_varint(parts.streams[kZones], span.begin - done);
    put_varint(parts.streams[kZones], span.size() / kWord);
    put_varint(parts.streams[kZones], stride - 1);
    parts.streams[kRest].append(data.subspan(done, span.begin - done));
    Bytes& differences = parts.streams[kFirstStride + stride - 1];
    for (size_t at = span.begin; at < span.end; at += kWord)
      put_varint(differences, zigzag<u32>(load<u32>(&data[at]) - word_before(data.data(), at, stride)));
    done = span.end;
  }
  parts.streams[kRest].append(data.subspan(done));
  return parts;
}

void undo(View /*parameters*/, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require_stream_count(streams, kStreamCount);
  std::vector<ByteReader> in = readers_of(streams);
  const u8* const data = out.claim(0);
  const size_t start = out.written();
  while (!in[kZones].at_end()) {
    out.put(in[kRest].take(in[kZones].varint()));
    const u64 count = in[kZones].varint();
    const size_t stride = 1 + in[kZones].varint(kLongestStride - 1);
    ByteReader differences = in[kFirstStride + stride - 1];
    for (u64 i = 0; i < count; ++i) {
      const u32 word = word_before(data, out.written() - start, stride) + unzigzag<u32>(differences.varint(UINT32_MAX));
      store(out.claim(kWord), word);
    }
    in[kFirstStride + stride - 1] = differences;
  }
  // A list of zones that is cut short would put the rest in the wrong place.
  require(in[kRest].rest().size() == out.room(), "tables of indexes do not fill their place");
  out.put(in[kRest].rest());
}

size_t covered_by(std::span<const Zone> zones) {
  size_t size = 0;
  for (const Zone& zone : zones) size += zone.span.size();
  return size;
}

std::vector<Transform> propose(const Sample& sample) {
  if (!sample.forced && 2 * covered_by(find_zones(sample.bytes)) < sample.bytes.size()) return {};
  return {Transform(apply)};
}

/// Zones with little between them are one region.
void add_regions(Interval member, std::span<const Zone> zones, std::vector<Region>& regions) {
  constexpr size_t kLongestGap = 2 * kKiB;
  // A shorter region saves less than its cuts cost, and is mostly part of something else.
  constexpr size_t kShortestRegion = 8 * kKiB;
  while (!zones.empty()) {
    size_t count = 1;
    while (count < zones.size() && zones[count].span.begin <= zones[count - 1].span.end + kLongestGap) ++count;
    const Interval span{member.begin + zones[0].span.begin, member.begin + zones[count - 1].span.end};
    if (span.size() >= kShortestRegion) regions.push_back({span.begin, span.end, {Kind::kIndexes}});
    zones = zones.subspan(count);
  }
}

std::vector<Region> find(const Scan& scan) {
  std::vector<std::vector<Zone>> zones(scan.members.size());
  scan.executor.for_each(zones.size(), [&](size_t i) {
    if (scan.is_a_copy(scan.members[i]) && scan.members[i].size() <= scan.longest) return;
    zones[i] = find_zones(scan.window.subspan(scan.members[i].begin, scan.members[i].size()));
  });
  std::vector<Region> regions;
  for (size_t i = 0; i < zones.size(); ++i) {
    // A file of nothing else may well be samples, so it is left to the trials for arrays.
    const bool is_one_array = covered_by(zones[i]) > scan.members[i].size() / 8 * 7;
    if (!is_one_array) add_regions(scan.members[i], zones[i], regions);
  }
  return regions;
}

}  // namespace

Split indexes_split() {
  return {.takes = {Kind::kUnknown, Kind::kArray, Kind::kIndexes},
          .propose = propose,
          .undo = undo,
          .explain = [](View /*parameters*/) { return std::string("tables of indexes"); },
          .detector = {.find = find}};
}

}  // namespace kbzip

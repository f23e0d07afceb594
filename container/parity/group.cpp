#include "container/parity/group.hpp"

#include <algorithm>
#include <bit>

#include "base/byte_io.hpp"

namespace kbzip::parity {
namespace {

constexpr unsigned kChecksumPercent = 50;
constexpr size_t kMostExtents = 8;
constexpr u64 kLargestExtent = 32 * kMiB;
constexpr u64 kLargestTailRoom = u64{2} << 30U;
constexpr u64 kFarthestPosition = u64{1} << 62U;

/// A bit that flips costs its sector, so larger ones would let scattered damage use up the parity. Smaller ones cost
/// more in checksums and frames, and are only for small groups.
size_t sector_size_for(u64 covered_size) {
  constexpr u64 kSmallest = 64;
  constexpr u64 kLargest = kKiB;
  constexpr u64 kFewestSectors = 128;
  return std::clamp(std::bit_ceil(covered_size / kFewestSectors), kSmallest, kLargest);
}

ParityFrame parse(View bytes) {
  MemorySource source(bytes);
  Input input(source);
  const FrameHeader header = read_frame_header(input);
  ByteReader outer(bytes.subspan(input.position()));
  const View body = outer.take(header.body_size);
  require(header.kind == FrameKind::kParity && checksums_agree(outer.fixed<u32>(), hash32(body)), "no parity frame");
  ByteReader in(body);
  Group group{.percent = static_cast<unsigned>(in.varint(kMostPercent)),
              .extents = {},
              .position = header.offset,
              .tail_room = header.size,
              .hash = header.hash};
  group.extents.resize(in.varint(kMostExtents));
  u64 end = 0;
  for (ByteRange& extent : group.extents) {
    extent = {end + in.varint(kFarthestPosition), in.varint(kLargestExtent)};
    end = extent.offset + extent.length;
    require(end <= group.position, "a group lies behind its parity");
  }
  group.tail_size = group.tail_room == 0 ? 0 : in.fixed<u32>();
  require(group.percent != 0 && group.tail_size <= group.tail_room && group.tail_room <= kLargestTailRoom &&
              group.covered_size() != 0,
          "a group is impossible");
  const u32 number = in.fixed<u32>();
  const Geometry geometry(group);
  require(number < geometry.frames() && in.rest().size() == geometry.sector_size, "a parity frame is not of its group");
  return {std::move(group), number, in.rest()};
}

}  // namespace

u64 Group::covered_size() const {
  u64 size = tail_room;
  for (const ByteRange extent : extents) size += extent.length;
  return size;
}

Geometry::Geometry(const Group& group)
    : sector_size(sector_size_for(group.covered_size())),
      data_code(divide_up(group.covered_size(), sector_size), sector_size, group.percent),
      checksum_code(divide_up(kChecksumSize * data_code.data_sectors(), sector_size), sector_size, kChecksumPercent),
      frame_size(write_parity_frame(group, 0, Bytes(sector_size, 0)).size()) {}

Geometry::Slot Geometry::slot(size_t frame) const {
  const size_t checksums_before = frame * checksum_frames() / frames();
  const bool has_checksums = (frame + 1) * checksum_frames() / frames() > checksums_before;
  return {has_checksums, has_checksums ? checksums_before : frame - checksums_before};
}

Bytes write_parity_frame(const Group& group, u32 number, View sector) {
  Bytes body;
  put_varint(body, group.percent);
  put_varint(body, group.extents.size());
  u64 end = 0;
  for (const ByteRange extent : group.extents) {
    put_varint(body, extent.offset - end);
    put_varint(body, extent.length);
    end = extent.offset + extent.length;
  }
  if (group.tail_room != 0) put_fixed(body, group.tail_size);
  put_fixed(body, number);
  body.append(sector);
  return write_frame(
      {.kind = FrameKind::kParity, .offset = group.position, .size = group.tail_room, .hash = group.hash}, body);
}

std::optional<ParityFrame> read_parity_frame(View bytes) {
  std::optional<ParityFrame> frame;
  const bool has_its_kind =
      bytes.size() > kFrameMarker.size() && FrameKind{bytes[kFrameMarker.size()]} == FrameKind::kParity;
  if (has_its_kind) survives([&] { frame = parse(slice(bytes, 0, kLongestFrame)); });
  return frame;
}

Bytes encode_run(const Group& group, View data, Executor& executor) {
  const Geometry geometry(group);
  const size_t size = geometry.sector_size;
  const Bytes parity = geometry.data_code.encode(data, executor);
  Bytes checksums(geometry.checksum_code.data_sectors() * size, 0);
  for (size_t i = 0; i < geometry.data_code.data_sectors(); ++i) {
    const u32 checksum = checksum_of(data.subspan(i * size, size));
    std::memcpy(&checksums[kChecksumSize * i], &checksum, kChecksumSize);
  }
  checksums.append(geometry.checksum_code.encode(checksums, executor));
  Bytes run;
  run.reserve(geometry.run_size());
  for (size_t number = 0; number < geometry.frames(); ++number) {
    const Geometry::Slot slot = geometry.slot(number);
    run.append(write_parity_frame(group, number,
                                  View(slot.has_checksums ? checksums : parity).subspan(slot.sector * size, size)));
  }
  return run;
}

}  // namespace kbzip::parity

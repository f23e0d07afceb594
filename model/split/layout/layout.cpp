// A window's arrangement as a split, so that what a container holds is planned like any input.
#include "model/split/layout/layout.hpp"

#include <cstring>

namespace kbzip {
namespace {

void undo(View parameters, Streams streams, ByteWriter& out, Executor& /*executor*/) {
  require(streams.size() > kFirstGroup, "a layout has no groups");
  const Streams groups = streams.subspan(kFirstGroup);
  const size_t size = out.room();
  ByteReader settings(parameters);
  const std::vector<Segment> segments = read_segments(settings, size, groups.size());
  const Repeats repeats = read_repeats(streams[kRepeatList], size);
  const MemberHeaders member_headers = read_member_headers(streams[kHeaderList], size);
  const std::vector<Extents> extents =
      extents_of_megablocks(segments, groups.size(), holes_of(repeats, member_headers));
  for (size_t i = 0; i < groups.size(); ++i)
    require(extents[i].size() == groups[i].size(), "a group does not fit its segments");

  u8* const data = out.claim(size);
  for (size_t i = 0; i < groups.size(); ++i) {
    extents[i].visit(0, groups[i].size(), [&](size_t offset, size_t done, size_t count) {
      std::memcpy(data + offset, &groups[i][done], count);
    });
  }
  for (const MemberHeader& member_header : member_headers) put_member_header(member_header, data);
  for (const Repeat& repeat : repeats) replay(repeat, data);
}

}  // namespace

Parts apply_layout(View data, const Layout& layout, std::span<const StreamType> groups) {
  Parts parts;
  write_segments(parts.parameters, layout.segments);
  Bytes repeat_list;
  for (const Bytes& part : write_repeats(layout.repeats)) repeat_list.append(part);
  parts.add(std::move(repeat_list), {Kind::kMap});
  parts.add(write_member_headers(layout.member_headers), {Kind::kMap});
  const std::vector<Extents> extents =
      extents_of_megablocks(layout.segments, groups.size(), holes_of(layout.repeats, layout.member_headers));
  for (size_t i = 0; i < groups.size(); ++i) {
    Bytes group(extents[i].size());
    extents[i].visit(0, group.size(), [&](size_t offset, size_t done, size_t count) {
      std::memcpy(&group[done], &data[offset], count);
    });
    parts.add(std::move(group), groups[i]);
  }
  return parts;
}

Split layout_split() { return {.use = Use::kDetected, .undo = undo}; }

}  // namespace kbzip

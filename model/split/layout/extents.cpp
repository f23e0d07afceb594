#include "model/split/layout/extents.hpp"
#include <algorithm>

namespace kbzip {

Holes holes_of(const Repeats& repeats, const MemberHeaders& member_headers) {
  Holes holes;
  holes.reserve(repeats.size() + member_headers.size());
  auto member_header = member_headers.begin();
  for (auto repeat = repeats.begin(); repeat != repeats.end() || member_header != member_headers.end();) {
    Interval hole{};
    if (member_header == member_headers.end() ||
        (repeat != repeats.end() && repeat->position < member_header->position)) {
      hole = {repeat->position, repeat->end()};
      ++repeat;
    } else {
      hole = {member_header->position, member_header->end()};
      ++member_header;
    }
    require(holes.empty() || holes.back().end <= hole.begin, "a repeat and a member header overlap");
    holes.push_back(hole);
  }
  return holes;
}

void write_segments(Bytes& out, std::span<const Segment> segments) {
  for (const Segment& segment : segments) {
    put_varint(out, segment.megablock);
    put_varint(out, segment.length);
  }
}

std::vector<Segment> read_segments(ByteReader& in, size_t size, size_t megablocks) {
  std::vector<Segment> segments;
  for (size_t left = size; left > 0; left -= segments.back().length) {
    const Segment segment{static_cast<u32>(in.varint(kMaxMegablocks)), static_cast<u32>(in.varint(left))};
    require(segment.megablock < megablocks && segment.length != 0, "a segment is empty or has no megablock");
    segments.push_back(segment);
  }
  return segments;
}

void Extents::add(size_t offset, size_t length) {
  if (length == 0) return;
  if (!extents_.empty() && extents_.back().offset + extents_.back().length == offset) {
    extents_.back().length += length;
  } else {
    extents_.push_back({static_cast<u32>(offset), static_cast<u32>(size_), static_cast<u32>(length)});
  }
  size_ += length;
}

void Extents::add_around(size_t begin, size_t end, const Holes& holes) {
  auto hole = std::partition_point(holes.begin(), holes.end(), [=](Interval h) { return h.end <= begin; });
  for (; hole != holes.end() && hole->begin < end; ++hole) {
    if (hole->begin > begin) add(begin, hole->begin - begin);
    begin = hole->end;
  }
  if (begin < end) add(begin, end - begin);
}

View Extents::gather(View window, size_t from, size_t length, Bytes& scratch) const {
  View result;
  visit(from, length, [&](size_t offset, size_t done, size_t count) {
    if (done == 0) result = count == length ? window.subspan(offset, count) : View(scratch.reset(length), length);
    if (count != length) std::memcpy(&scratch[done], &window[offset], count);
  });
  return result;
}

size_t Extents::count_before(size_t offset) const {
  const auto extent = std::partition_point(extents_.begin(), extents_.end(),
                                           [=](const Extent& e) { return e.offset + e.length <= offset; });
  if (extent == extents_.end()) return size_;
  return extent->start + (offset - std::min<size_t>(offset, extent->offset));
}

size_t Extents::offset_of(size_t index) const {
  size_t found = 0;
  visit(index, 1, [&](size_t offset, size_t /*done*/, size_t /*count*/) { found = offset; });
  return found;
}

std::vector<Extents> extents_of_megablocks(std::span<const Segment> segments, size_t megablocks, const Holes& holes) {
  std::vector<Extents> extents(megablocks);
  size_t offset = 0;
  for (const Segment& segment : segments) {
    extents[segment.megablock].add_around(offset, offset + segment.length, holes);
    offset += segment.length;
  }
  return extents;
}

}  // namespace kbzip

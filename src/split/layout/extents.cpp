#include "container/extents.hpp"

namespace kbzip {

void Extents::add(size_t offset, size_t length) {
  if (length == 0) return;
  if (!extents_.empty() && extents_.back().offset + extents_.back().length == offset) {
    extents_.back().length += length;
  } else {
    extents_.push_back({static_cast<u32>(offset), static_cast<u32>(size_), static_cast<u32>(length)});
  }
  size_ += length;
}

void Extents::add_around(size_t begin, size_t end, const Repeats& repeats) {
  auto repeat = std::partition_point(repeats.begin(), repeats.end(), [=](const Repeat& r) { return r.end() <= begin; });
  for (; repeat != repeats.end() && repeat->position < end; ++repeat) {
    if (repeat->position > begin) add(begin, repeat->position - begin);
    begin = repeat->end();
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

std::vector<Extents> extents_of_megablocks(std::span<const Segment> segments, size_t megablocks,
                                           const Repeats& repeats) {
  std::vector<Extents> extents(megablocks);
  size_t offset = 0;
  for (const Segment& segment : segments) {
    extents[segment.megablock].add_around(offset, offset + segment.length, repeats);
    offset += segment.length;
  }
  return extents;
}

}  // namespace kbzip

#include "model/split/layout/inlays.hpp"

#include <algorithm>

namespace kbzip {

size_t covered_size(const Inlays& inlays) {
  size_t size = 0;
  for (const Inlay& inlay : inlays) size += inlay.end() - inlay.position;
  return size;
}

Bytes write_inlays(const Inlays& inlays) {
  // Three numbers of 32 bits.
  constexpr size_t kLongestNumbers = 15;
  size_t room = 0;
  for (const Inlay& inlay : inlays) room += kLongestNumbers + inlay.bytes.size();
  Bytes list;
  list.reserve(room);
  u32 end = 0;
  for (const Inlay& inlay : inlays) {
    put_varint(list, inlay.position - end);
    put_varint(list, inlay.zeros);
    put_varint(list, inlay.bytes.size());
    list.append(inlay.bytes);
    end = inlay.end();
  }
  return list;
}

Inlays read_inlays(View list, size_t size) {
  Inlays inlays;
  size_t end = 0;
  for (ByteReader in(list); !in.at_end(); end = inlays.back().end()) {
    const size_t position = end + in.varint(size - end);
    const size_t zeros = in.varint(size - position);
    const View bytes = in.take(in.varint(size - position - zeros));
    require(zeros + bytes.size() >= kShortestInlay, "an inlay is too short");
    inlays.push_back({static_cast<u32>(position), static_cast<u32>(zeros), bytes});
  }
  return inlays;
}

void put_inlay(const Inlay& inlay, u8* data) {
  std::fill_n(data + inlay.position, inlay.zeros, 0);
  std::copy(inlay.bytes.begin(), inlay.bytes.end(), data + inlay.position + inlay.zeros);
}

}  // namespace kbzip

#include "container/index.hpp"

#include <array>

#include "container/checksum.hpp"
#include "container/plan.hpp"

namespace kbzip {
namespace {

// The end frame's payload: the length of the whole frame, and this.
constexpr std::string_view kEndMarker = "\x89kb$";
constexpr size_t kFooterSize = 8;

/// Reads the archive that ends at `end`, and moves `end` to its start.
std::vector<WindowPlace> locate_in_archive(Input& in, u64& end) {
  require(end >= kFooterSize, kEndsEarly);
  in.seek(end - kFooterSize);
  const Bytes footer = in.read_exactly(kFooterSize);
  require(same_bytes(View(footer).last(kEndMarker.size()), as_view(kEndMarker)), "the end marker is missing");
  const u32 length = load<u32>(footer.data());
  require(length + kFileHeaderSize <= end, "the index starts before the file");
  end -= length;
  in.seek(end);
  const Frame frame = read_frame(in);
  require(frame.header.kind == FrameKind::kEnd, "the index is missing");
  std::vector<WindowPlace> places;
  u64 packed = 0;
  u64 original = 0;
  for (ByteReader entries(frame.body); !entries.at_end();) {
    places.push_back({packed, 0, original, entries.varint(kMaxWindowSize)});
    original += places.back().size;
    packed += entries.varint(end - kFileHeaderSize - packed);
  }
  require(original == frame.header.offset, "the index does not add up");
  for (WindowPlace& place : places) place.archive_position += end - packed;
  end -= packed + kFileHeaderSize;
  in.seek(end);
  read_file_header(in);
  return places;
}

}  // namespace

void IndexBuilder::add(u64 size, u64 packed_size, u64 hash) {
  put_varint(entries_, size);
  put_varint(entries_, packed_size);
  original_size_ += size;
  const std::array<u64, 2> pair{hash_, hash};
  hash_ = hash64({reinterpret_cast<const u8*>(pair.data()), sizeof pair});
}

Bytes IndexBuilder::finish() const {
  Bytes frame = write_frame(
      {.kind = FrameKind::kEnd, .offset = original_size_, .payload_size = kFooterSize, .hash = hash_}, entries_);
  put_fixed<u32>(frame, frame.size() + kFooterSize);
  frame.append(as_view(kEndMarker));
  return frame;
}

void IndexBuilder::pass_end_frame(Input& in) const {
  const Bytes expected = finish();
  require(checksums_agree(same_bytes(in.read_exactly(expected.size()), expected), true),
          "the end frame does not match the windows: it is damaged, or a window is missing");
}

std::vector<WindowPlace> locate_windows(Input& in) {
  std::vector<WindowPlace> places;
  for (u64 end = in.source().size().value_or(0); end > 0;) {
    const std::vector<WindowPlace> more = locate_in_archive(in, end);
    places.insert(places.end(), more.rbegin(), more.rend());
  }
  std::reverse(places.begin(), places.end());
  u64 offset = 0;
  for (WindowPlace& place : places) place.original_offset = std::exchange(offset, offset + place.size);
  return places;
}

}  // namespace kbzip

#include "container/kbz/index.hpp"

#include <array>
#include <string_view>
#include <utility>

#include "base/byte_io.hpp"
#include "container/kbz/plan.hpp"

namespace kbzip {
namespace {

// The end frame's payload: the length of the whole frame, and this.
constexpr std::string_view kEndMarker = "\x89kb$";
// An entry of two bytes becomes a place in a growing vector, and is copied once.
constexpr u64 kMemoryPerIndexByte = 2 * sizeof(WindowPlace);

u64 chained(u64 before, u64 hash) {
  const std::array<u64, 2> pair{before, hash};
  return hash64({reinterpret_cast<const u8*>(pair.data()), sizeof pair});
}

Bytes footer_after(u64 frame_size) {
  Bytes footer;
  put_fixed<u32>(footer, frame_size + sizeof(u32) + kEndMarker.size());
  footer.append(as_view(kEndMarker));
  return footer;
}

/// Where the data before `end` stops, without the zeros that may pad it.
u64 end_before_padding(Input& in, u64 end) {
  constexpr u64 kLongestStep = 256 * kKiB;
  for (u64 step = 1; end > 0; step = std::min(2 * step, kLongestStep)) {
    const u64 start = end - std::min(end, step);
    in.seek(start);
    const Bytes bytes = in.read_exactly(end - start);
    while (end > start && bytes[end - start - 1] == 0) --end;
    if (end > start) break;
  }
  return end;
}

/// Reads the archive that ends at `end`, and moves `end` to its start. Its index is taken off `memory`.
std::vector<WindowPlace> locate_in_archive(Input& in, u64& end, u64& memory, u64& fingerprint) {
  const size_t footer_size = sizeof(u32) + kEndMarker.size();
  require(end >= footer_size, kEndsEarly);
  in.seek(end - footer_size);
  const Bytes footer = in.read_exactly(footer_size);
  require(same_bytes(View(footer).last(kEndMarker.size()), as_view(kEndMarker)), "the end marker is missing");
  const u32 length = load<u32>(footer.data());
  require(length + kFileHeaderSize <= end, "the index starts before the file");
  end -= length;
  in.seek(end);
  const Frame frame = read_frame(in, memory / kMemoryPerIndexByte);
  require(frame.header.kind == FrameKind::kEnd && frame.body.size() == frame.header.body_size, "the index is missing");
  memory -= frame.body.size() * kMemoryPerIndexByte;

  IndexedArchive archive = read_index(frame, end);
  end = archive.start;
  in.seek(end);
  const FormatVersion version = read_file_header(in);
  for (WindowPlace& place : archive.places) place.may_have_history = version == FormatVersion::kWithHistory;
  fingerprint = chained(fingerprint, frame.header.hash);
  return std::move(archive.places);
}

}  // namespace

IndexedArchive read_index(const Frame& end_frame, u64 position) {
  require(position >= kFileHeaderSize, "the index starts before the file");
  std::vector<WindowPlace> places;
  u64 packed = 0;
  u64 original = 0;
  for (ByteReader entries(end_frame.body); !entries.at_end();) {
    places.push_back({packed, 0, original, entries.varint(kMaxWindowSize)});
    original += places.back().size;
    packed += entries.varint(position - kFileHeaderSize - packed);
  }
  require(original == end_frame.header.offset, "the index does not add up");
  for (WindowPlace& place : places) place.archive_position += position - packed;
  return {position - packed - kFileHeaderSize, std::move(places)};
}

Bytes IndexChecker::add(u64 size, u64 packed_size, u64 hash) {
  Bytes entry;
  put_varint(entry, size);
  put_varint(entry, packed_size);
  entries_.add(entry);
  header_.body_size += entry.size();
  header_.offset += size;
  header_.hash = chained(header_.hash, hash);
  return entry;
}

void IndexChecker::pass_end_frame(Input& in) const {
  const Frame frame = read_frame(in, 0);
  const Bytes footer = footer_after(write_frame_header(header_).size() + header_.body_size + sizeof(u32));
  const bool matches = same_bytes(in.read_exactly(footer.size()), footer) && frame.header == header_ &&
                       frame.body_hash == entries_.hash();
  require(checksums_agree(matches, true),
          "the end frame does not match the windows: it is damaged, or a window is missing");
}

u64 IndexBuilder::longest_with_one_more() const {
  constexpr size_t kLongestEntry = 20;
  return kLongestFrameHeader + entries_.size() + kLongestEntry + sizeof(u32) + checker_.header().payload_size;
}

Bytes IndexBuilder::finish() const {
  Bytes frame = write_frame(checker_.header(), entries_);
  frame.append(footer_after(frame.size()));
  return frame;
}

std::optional<std::vector<WindowPlace>> locate_windows(Input& in, u64 memory) {
  std::optional<LocatedWindows> located = locate_archives(in, memory);
  return located ? std::optional(std::move(located->places)) : std::nullopt;
}

std::optional<LocatedWindows> locate_archives(Input& in, u64 memory) {
  u64 fingerprint = 0;
  std::vector<WindowPlace> places;
  const bool is_intact = survives([&] {
    for (u64 end = in.source().size().value_or(0); end > 0;) {
      end = end_before_padding(in, end);
      const std::vector<WindowPlace> more = locate_in_archive(in, end, memory, fingerprint);
      places.insert(places.end(), more.rbegin(), more.rend());
    }
  });
  if (!is_intact) return std::nullopt;
  std::reverse(places.begin(), places.end());
  u64 offset = 0;
  for (WindowPlace& place : places) place.original_offset = std::exchange(offset, offset + place.size);
  return LocatedWindows{std::move(places), fingerprint};
}

}  // namespace kbzip

#include "container/frame_search.hpp"

#include <map>

namespace kbzip {
namespace {

struct Sighting {
  FrameHeader header;
  u64 position;
  u64 end;  // Of the header and body.
};

std::vector<u64> find_markers(Input& in) {
  constexpr size_t kStep = kMiB;
  std::vector<u64> positions;
  for (in.seek(0); !in.at_end(); in.skip(in.peek(kStep).size())) {
    const View bytes = in.peek(kStep + kFrameMarker.size() - 1);
    const auto first = static_cast<u8>(kFrameMarker[0]);
    for (size_t i = find_byte(bytes, 0, first); i < std::min(bytes.size(), kStep); i = find_byte(bytes, i + 1, first)) {
      if (starts_with(bytes.subspan(i), as_view(kFrameMarker))) positions.push_back(in.position() + i);
    }
  }
  return positions;
}

std::vector<Sighting> find_intact_frames(Input& in) {
  std::vector<Sighting> sightings;
  for (const u64 position : find_markers(in)) {
    in.seek(position);
    survives([&] {
      const Frame frame = read_frame(in);
      if (frame.header.kind != FrameKind::kEnd) read_plan(frame.body, frame.header.size, frame.header.payload_size);
      sightings.push_back({frame.header, position, in.position()});
    });
  }
  return sightings;
}

/// A stored block may hold another .kbz, whose frames must not be taken for ours. A payload that ends at another
/// frame or past the end of the file is whole, and hides what is in it; any other may have lost bytes.
void drop_nested_frames(std::vector<Sighting>& sightings, u64 file_size) {
  std::vector<Sighting> kept;
  u64 hidden_until = 0;
  for (const Sighting& sighting : sightings) {
    if (sighting.position < hidden_until) continue;
    const FrameHeader& header = sighting.header;
    if (header.kind == FrameKind::kMirror) {
      const auto is_own = [&](const Sighting& other) {
        return other.header.offset == header.offset && other.header.hash == header.hash;
      };
      if (std::none_of(kept.rbegin(), kept.rend(), is_own) && header.payload_size <= sighting.position) {
        while (!kept.empty() && kept.back().position >= sighting.position - header.payload_size &&
               kept.back().header.offset + kept.back().header.size != header.offset)
          kept.pop_back();
      }
    } else if (header.kind == FrameKind::kWindow) {
      const u64 end = sighting.end + header.payload_size;
      const auto next =
          std::partition_point(sightings.begin(), sightings.end(), [&](const Sighting& s) { return s.position < end; });
      const auto follows = [&](const Sighting& s) {
        return s.position > sighting.position && s.header.offset >= header.offset + header.size;
      };
      if (next != sightings.end() ? next->position == end
                                  : end >= file_size && std::none_of(sightings.begin(), sightings.end(), follows))
        hidden_until = end;
    }
    kept.push_back(sighting);
  }
  sightings = std::move(kept);
}

/// Sorts the frames of each archive by their offsets, and chains the archives.
class Assembler {
 public:
  void add(const Sighting& sighting) {
    const FrameHeader& header = sighting.header;
    if (header.kind == FrameKind::kEnd) return close_archive(header.offset);
    // Other bytes at a known offset belong to the next archive, and the end of this one is lost.
    if (const auto known = open_.find(header.offset); known != open_.end() && known->second.header.hash != header.hash)
      close_archive(std::nullopt);
    Entry& entry = open_.try_emplace(header.offset, Entry{header, {sighting.position, 0, {}}}).first->second;
    const i64 payload =
        static_cast<i64>(header.kind == FrameKind::kWindow ? sighting.end : sighting.position - header.payload_size);
    std::vector<i64>& positions = entry.window.payload_positions;
    if (positions.empty() || (positions.size() == 1 && positions[0] != payload)) positions.push_back(payload);
  }

  FoundFrames finish() {
    if (!open_.empty()) close_archive(std::nullopt);
    return std::move(found_);
  }

 private:
  struct Entry {
    FrameHeader header;
    FoundWindow window;
  };

  void close_archive(std::optional<u64> size) {
    u64 end = 0;
    for (auto& [offset, entry] : open_) {
      if (offset < end) continue;
      end = offset + entry.header.size;
      entry.window.original_offset = found_.original_size + offset;
      found_.windows.push_back(std::move(entry.window));
    }
    found_.original_size += std::max(end, size.value_or(0));
    found_.end_missing = found_.end_missing || !size;
    open_.clear();
  }

  std::map<u64, Entry> open_;
  FoundFrames found_;
};

}  // namespace

std::optional<FoundFrames> search_frames(Input& in) {
  std::vector<Sighting> sightings = find_intact_frames(in);
  if (sightings.empty()) return std::nullopt;
  drop_nested_frames(sightings, in.source().size().value_or(0));
  Assembler assembler;
  for (const Sighting& sighting : sightings) assembler.add(sighting);
  return assembler.finish();
}

}  // namespace kbzip

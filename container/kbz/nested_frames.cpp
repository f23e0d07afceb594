#include "container/kbz/nested_frames.hpp"

#include <map>
#include <set>

#include "base/fail.hpp"
#include "container/kbz/index.hpp"

namespace kbzip {
namespace {

/// By where each ends, with its footer.
using Archives = std::map<u64, IndexedArchive>;

Archives read_indexes(std::span<const Sighting> sightings, Input& in) {
  Archives archives;
  for (const Sighting& sighting : sightings) {
    if (sighting.header.kind != FrameKind::kEnd) continue;
    in.seek(sighting.position);
    survives([&] {
      archives.emplace(sighting.end + sighting.header.payload_size, read_index(read_frame(in), sighting.position));
    });
  }
  return archives;
}

/// Where the indexes lead from the last one back to the file's first byte, no byte has moved, and every frame of ours
/// lies just where they say. Returns where that stretch ends, or 0 if there is none.
u64 drop_misplaced_frames(std::vector<Sighting>& sightings, const Archives& archives) {
  std::map<u64, u64> window_offsets;  // By their frames' positions.
  std::set<u64> ends;
  const u64 last_end = archives.empty() ? 0 : archives.rbegin()->first;
  for (u64 end = last_end; end != 0;) {
    const auto archive = archives.find(end);
    if (archive == archives.end()) return 0;
    ends.insert(end);
    for (const WindowPlace& place : archive->second.places)
      window_offsets[place.archive_position] = place.stored_offset;
    end = archive->second.start;
  }
  std::erase_if(sightings, [&](const Sighting& sighting) {
    const FrameHeader& header = sighting.header;
    if (sighting.position >= last_end) return false;
    if (header.kind == FrameKind::kEnd) return !ends.contains(sighting.end + header.payload_size);
    // A mirror is as long as its window's frame.
    const u64 from_frame =
        header.kind == FrameKind::kMirror ? sighting.end - sighting.position + header.payload_size : 0;
    const auto window = window_offsets.find(sighting.position - from_frame);
    return window == window_offsets.end() || window->second != header.offset;
  });
  return last_end;
}

/// A whole archive that follows no other is a stored one if it starts within a window's payload, or if the frame after
/// it goes on with an archive.
void drop_stored_archives(std::vector<Sighting>& sightings, const Archives& archives, u64 file_size) {
  std::vector<u64> payload_ends(sightings.size() + 1, 0);  // The furthest before each.
  for (size_t i = 0; i < sightings.size(); ++i) {
    const bool is_window = sightings[i].header.kind == FrameKind::kWindow;
    payload_ends[i + 1] =
        std::max(payload_ends[i], is_window ? sightings[i].end + sightings[i].header.payload_size : 0);
  }
  const auto first_from = [&](u64 position) -> size_t {
    return std::ranges::lower_bound(sightings, position, {}, &Sighting::position) - sightings.begin();
  };
  std::vector<i64> depth_changes(sightings.size() + 1, 0);
  for (const auto& [end, archive] : archives) {
    if (archive.start == 0 || archives.contains(archive.start) || end >= file_size) continue;
    const size_t first = first_from(archive.start);
    const size_t next = first_from(end);
    const bool has_its_start = sightings[first].position == archive.start + kFileHeaderSize;
    const bool outer_goes_on = next < sightings.size() && sightings[next].header.offset != 0;
    if (!has_its_start || (payload_ends[first] < end && !outer_goes_on)) continue;
    ++depth_changes[first];
    --depth_changes[next];
  }
  std::vector<Sighting> kept;
  i64 depth = 0;
  for (size_t i = 0; i < sightings.size(); ++i) {
    depth += depth_changes[i];
    if (depth == 0) kept.push_back(std::move(sightings[i]));
  }
  sightings = std::move(kept);
}

/// A payload that ends at another frame or past the end of the file is whole, and hides what is in it. Any other may
/// have lost bytes.
void drop_frames_in_payloads(std::vector<Sighting>& sightings, u64 file_size) {
  // The highest offset that any later frame states.
  std::vector<u64> highest_after(sightings.size(), 0);
  for (size_t i = sightings.size() - 1; i > 0; --i)
    highest_after[i - 1] = std::max(highest_after[i], sightings[i].header.offset);

  std::vector<Sighting> kept;
  std::set<std::pair<u64, u64>> known;  // Offsets and hashes.
  u64 hidden_until = 0;
  for (size_t i = 0; i < sightings.size(); ++i) {
    const auto& [header, position, frame_end, corrections] = sightings[i];
    if (position < hidden_until) continue;
    const bool is_new = known.emplace(header.offset, header.hash).second;
    if (header.kind == FrameKind::kMirror && is_new && header.payload_size <= position) {
      // Its window's own frame is lost, so the frames in the payload have not been hidden.
      while (!kept.empty() && kept.back().position >= position - header.payload_size &&
             kept.back().header.offset + kept.back().header.size != header.offset)
        kept.pop_back();
    } else if (header.kind == FrameKind::kWindow) {
      const u64 end = frame_end + header.payload_size;
      const auto next =
          std::partition_point(sightings.begin(), sightings.end(), [&](const Sighting& s) { return s.position < end; });
      const bool is_last = end >= file_size && highest_after[i] < header.offset + header.size;
      if (next != sightings.end() ? next->position == end : is_last) hidden_until = end;
    }
    kept.push_back(sightings[i]);
  }
  sightings = std::move(kept);
}

}  // namespace

void drop_nested_frames(std::vector<Sighting>& sightings, Input& in) {
  const u64 file_size = in.source().size().value_or(0);
  const Archives archives = read_indexes(sightings, in);
  if (drop_misplaced_frames(sightings, archives) == 0) drop_stored_archives(sightings, archives, file_size);
  if (!sightings.empty()) drop_frames_in_payloads(sightings, file_size);
}

}  // namespace kbzip

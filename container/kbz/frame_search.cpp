#include "container/kbz/frame_search.hpp"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>
#include "container/kbz/nested_frames.hpp"

namespace kbzip {
namespace {

// A sighting in two growing vectors, and its window in a map and a list.
constexpr u64 kMemoryPerFrame = 512;
constexpr u64 kUsualFrames = 1024;

/// Calls `found` for every header that passes its checksum.
void find_headers(Input& in, const std::function<void(const Sighting&)>& found) {
  constexpr size_t kStep = kMiB;
  const auto first = static_cast<u8>(kFrameMarker[0]);
  for (in.seek(0); !in.at_end(); in.skip(in.peek(kStep).size())) {
    const View bytes = in.peek(kStep + kLongestFrameHeader);
    for (size_t i = find_byte(bytes, 0, first); i < std::min(bytes.size(), kStep); i = find_byte(bytes, i + 1, first)) {
      if (!starts_with(bytes.subspan(i), as_view(kFrameMarker))) continue;
      MemorySource source(bytes.subspan(i));
      Input here(source);
      FrameHeader header;
      if (!survives([&] { header = read_frame_header(here); })) continue;
      const bool is_ecc = header.kind == FrameKind::kEcc && header.body_size <= kLongestEccBody;
      if (is_skippable(header.kind) && !is_ecc) continue;
      const u64 position = in.position() + i;
      found({header, position, position + here.position() + header.body_size + sizeof(u32)});
    }
  }
}

/// The window's frame that an ECC frame belongs to, if that needs corrections and is sound with them.
/// `readable` is how many bytes may still be read for that.
std::optional<Sighting> correct_window(Input& in, const Sighting& ecc_frame, u64& readable) {
  std::optional<Sighting> window;
  survives([&] {
    const Ecc ecc = read_ecc(read_frame(in).body);
    if (ecc.covered_size + ecc.mirror_size > ecc_frame.position || ecc.covered_size > readable) return;
    readable -= ecc.covered_size;
    const u64 start = ecc_frame.position - ecc.mirror_size - ecc.covered_size;
    Corrections corrections = find_corrections(in, start, ecc);
    if (corrections.empty()) return;
    CorrectedSource source(in.source(), corrections);
    Input corrected(source);
    corrected.seek(start);
    const FrameHeader header = read_frame_header(corrected);
    if (header.kind != FrameKind::kWindow || header.body_size > ecc.covered_size) return;
    corrected.seek(start);
    const u64 end = read_window_frame(corrected).payload_position;
    window = {header, start, end, std::move(corrections)};
  });
  return window;
}

/// Puts each corrected frame in its place, instead of any that was seen there.
void merge_corrected(std::vector<Sighting> corrected, std::vector<Sighting>& intact) {
  std::ranges::move(intact, std::back_inserter(corrected));
  std::ranges::stable_sort(corrected, {}, &Sighting::position);
  const auto have_one_place = [](const Sighting& a, const Sighting& b) { return a.position == b.position; };
  corrected.erase(std::unique(corrected.begin(), corrected.end(), have_one_place), corrected.end());
  intact = std::move(corrected);
}

std::vector<Sighting> find_intact_frames(Input& in, const std::function<void(u64)>& charge) {
  u64 count = 0;
  u64 largest_plan = 0;
  const u64 file_size = in.source().size().value_or(0);
  find_headers(in, [&](const Sighting& sighting) {
    if (sighting.end > file_size) return;
    ++count;
    // Its corrections take no more than its body does.
    if (sighting.header.kind == FrameKind::kEcc) count += sighting.header.body_size / kMemoryPerFrame;
    if (sighting.header.kind != FrameKind::kEnd) largest_plan = std::max(largest_plan, sighting.header.body_size);
  });
  charge(kMemoryPerFrame * (count - std::min(count, kUsualFrames)) + plan_memory(largest_plan));
  std::vector<Sighting> headers;
  find_headers(in, [&](const Sighting& sighting) {
    if (sighting.end <= file_size) headers.push_back(sighting);
  });

  // A real body holds a header only by chance. Passing over those with many reads no byte more than this often.
  constexpr size_t kMostInside = 8;
  // Real windows overlap only where one archive is stored in another.
  constexpr u64 kMostOverlap = 3;
  u64 readable = kMostOverlap * file_size;
  std::vector<Sighting> intact;
  std::vector<Sighting> corrected;
  for (size_t i = 0; i < headers.size(); ++i) {
    if (i + kMostInside < headers.size() && headers[i + kMostInside].position < headers[i].end) continue;
    in.seek(headers[i].position);
    if (headers[i].header.kind == FrameKind::kEcc) {
      if (std::optional<Sighting> window = correct_window(in, headers[i], readable))
        corrected.push_back(std::move(*window));
      continue;
    }
    const bool is_end = headers[i].header.kind == FrameKind::kEnd;
    if (survives([&] { is_end ? void(read_frame(in, 0)) : void(read_window_frame(in)); })) intact.push_back(headers[i]);
  }
  merge_corrected(std::move(corrected), intact);
  return intact;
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
    Entry& entry =
        open_.try_emplace(header.offset, Entry{header, {sighting.position, 0, {}, sighting.corrections}}).first->second;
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

std::optional<FoundFrames> search_frames(Input& in, const std::function<void(u64)>& charge) {
  std::vector<Sighting> sightings = find_intact_frames(in, charge);
  if (sightings.empty()) return std::nullopt;
  drop_nested_frames(sightings, in);
  if (sightings.empty()) return std::nullopt;
  Assembler assembler;
  for (const Sighting& sighting : sightings) assembler.add(sighting);
  return assembler.finish();
}

}  // namespace kbzip

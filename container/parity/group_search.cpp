#include "container/parity/group_search.hpp"

#include <algorithm>

#include "container/kbz/archive_reader.hpp"
#include "kbzip/error.hpp"

namespace kbzip::parity {
namespace {

/// Returns false if the source fails.
bool try_to_read(Source& source, u64 position, MutableView bytes) try {
  source.seek(position);
  for (size_t count = 1; count != 0 && !bytes.empty(); bytes = bytes.subspan(count)) count = source.read(bytes);
  return true;
} catch (const Error& error) {
  if (error.kind() != ErrorKind::kIo) throw;
  return false;
}

/// Where the last byte that the group knows of ends, in the file.
u64 end_of(const FoundGroup& found) {
  return found.archive_start + found.group.position + Geometry(found.group).run_size() + found.group.tail_size;
}

/// The payloads that the file's first frames tell of, as far as each is followed by a sound frame.
std::vector<ByteRange> whole_payloads(Source& source) {
  std::vector<ByteRange> payloads;
  try {
    Input in(source);
    in.seek(0);
    ArchiveReader reader(in, 0);
    while (const std::optional<StoredWindow> window = reader.next()) {
      in.seek(window->payload_position + window->header.payload_size);
      reader.close_window();
      payloads.push_back({window->payload_position, window->header.payload_size});
    }
  } catch (const Error&) {
    return payloads;
  }
  return payloads;
}

/// An archive that this one merely stores has parity too, which is none of our business.
class GroupList {
 public:
  // More than half of a file cannot be made good, so false frames cannot make for more work than that.
  explicit GroupList(Source& source)
      : source_(source), longest_(3 * source.size().value_or(0) + kMiB), size_left_(longest_) {}

  /// Returns where the search goes on. A run may be cut short, so each of its frames is looked at.
  u64 add(ParityFrame frame, u64 position) {
    const Geometry geometry(frame.group);
    const u64 in_archive = frame.group.position + u64{frame.number} * geometry.frame_size;
    const u64 size = frame.group.covered_size() + geometry.run_size();
    const u64 frame_end = position + geometry.frame_size;
    std::vector<FoundGroup>& groups = found_.groups;
    if (!groups.empty() && groups.back().archive_start == position - in_archive && groups.back().group == frame.group)
      return frame_end;
    if (in_archive != position && is_in_payload(position)) return frame_end;
    if (in_archive > position) found_.dropped_size = std::max(found_.dropped_size, in_archive - position);
    if (in_archive > position || size > size_left_) return position + 1;
    FoundGroup found{position - in_archive, std::move(frame.group)};
    if (end_of(found) > longest_) return position + 1;
    while (!groups.empty() && groups.back().archive_start > found.archive_start) {
      size_left_ += groups.back().group.covered_size();
      groups.pop_back();
    }
    size_left_ -= size;
    groups.push_back(std::move(found));
    return frame_end;
  }

  FoundGroups finish() { return std::move(found_); }

 private:
  bool is_in_payload(u64 position) {
    if (!std::exchange(has_payloads_, true)) payloads_ = whole_payloads(source_);
    const auto after = std::ranges::upper_bound(payloads_, position, {}, &ByteRange::offset);
    return after != payloads_.begin() && position < after[-1].offset + after[-1].length;
  }

  Source& source_;
  u64 longest_;
  u64 size_left_;
  FoundGroups found_;
  bool has_payloads_ = false;
  std::vector<ByteRange> payloads_;
};

}  // namespace

void read_what_is_there(Source& source, u64 position, MutableView bytes) {
  constexpr size_t kPage = 4 * kKiB;
  std::ranges::fill(bytes, 0);
  const u64 size = source.size().value_or(0);
  bytes = slice(bytes, 0, size - std::min(size, position));
  if (bytes.empty() || try_to_read(source, position, bytes)) return;
  for (size_t done = 0; done < bytes.size();) {
    const MutableView page = slice(bytes, done, kPage - (position + done) % kPage);
    if (!try_to_read(source, position + done, page)) std::ranges::fill(page, 0);
    done += page.size();
  }
}

FoundGroups find_groups(Source& source, u64 start) {
  constexpr size_t kStep = 256 * kKiB;
  const std::string marker = std::string(kFrameMarker) + static_cast<char>(FrameKind::kParity);
  const u64 size = source.size().value_or(0);
  GroupList groups(source);
  Bytes bytes(kStep + kLongestFrame);
  while (start < size) {
    read_what_is_there(source, start, bytes);
    u64 next = start;
    for (size_t at = as_text(bytes).find(marker); at < kStep; at = as_text(bytes).find(marker, next - start)) {
      std::optional<ParityFrame> frame = read_parity_frame(View(bytes).subspan(at));
      next = frame ? groups.add(std::move(*frame), start + at) : start + at + 1;
    }
    start = std::max(next, start + kStep);
  }
  return groups.finish();
}

}  // namespace kbzip::parity

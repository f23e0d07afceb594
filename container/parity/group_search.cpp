#include "container/parity/group_search.hpp"

#include <algorithm>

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

class GroupList {
 public:
  // More than half of a file cannot be made good, so false frames cannot make for more work than that.
  explicit GroupList(u64 file_size) : longest_(3 * file_size + kMiB), size_left_(longest_) {}

  /// Returns where its run ends, or else where the frame does.
  u64 add(ParityFrame frame, u64 position) {
    const Geometry geometry(frame.group);
    const u64 in_archive = frame.group.position + u64{frame.number} * geometry.frame_size;
    const u64 size = frame.group.covered_size() + geometry.run_size();
    if (in_archive > position || size > size_left_) return position + 1;
    FoundGroup found{position - in_archive, std::move(frame.group)};
    if (end_of(found) > longest_) return position + 1;
    const u64 run_end = end_of(found) - found.group.tail_size;
    // An archive that this one merely stores has parity too, which is none of our business.
    while (!groups_.empty() && groups_.back().archive_start > found.archive_start) {
      size_left_ += groups_.back().group.covered_size();
      groups_.pop_back();
    }
    size_left_ -= size;
    groups_.push_back(std::move(found));
    return run_end;
  }

  std::vector<FoundGroup> finish() { return std::move(groups_); }

 private:
  u64 longest_;
  u64 size_left_;
  std::vector<FoundGroup> groups_;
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

std::vector<FoundGroup> find_groups(Source& source, u64 start) {
  constexpr size_t kStep = 256 * kKiB;
  const std::string marker = std::string(kFrameMarker) + static_cast<char>(FrameKind::kParity);
  const u64 size = source.size().value_or(0);
  GroupList groups(size);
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

#include "split/tar/tar_members.hpp"

#include <algorithm>
#include <vector>
#include "split/tar/tar_header.hpp"

namespace kbzip::tar {
namespace {

// Long names and pax records beyond this size are treated as files.
constexpr size_t kLongestExtension = 16 * kKiB;
// The zeros that end an archive are an inlay if there are at least this many.
constexpr size_t kShortestEnd = 2 * kBlock;

std::vector<size_t> find_headers(const Scene& scene) {
  std::vector<size_t> headers;
  for (const size_t hit : scene.hits) {
    if (hit < kMagicOffset + (headers.empty() ? 0 : headers.back() + kBlock)) continue;
    const View header = slice(scene.window, hit - kMagicOffset, kBlock);
    if (header.size() == kBlock && octal_value(kChecksum.of(header)) == checksum_of(header))
      headers.push_back(hit - kMagicOffset);
  }
  return headers;
}

}  // namespace

Contents find_members(const Scene& scene) {
  const View window = scene.window;
  const std::vector<size_t> headers = find_headers(scene);
  Contents contents;
  size_t done = 0;      // The end of the latest inlay.
  size_t data_end = 0;  // Of the member that follows it.

  const auto add_inlay = [&](size_t at, size_t length) {
    size_t position = at;
    while (position > std::max(done, data_end) && window[position - 1] == 0) --position;
    if (length == 0 && at - position < kShortestEnd) position = at;
    if (position > done) contents.members.push_back({done, position});
    if (position < at + length)
      contents.inlays.push_back(
          {static_cast<u32>(position), static_cast<u32>(at - position), window.subspan(at, length)});
    done = at + length;
  };

  for (size_t i = 0; i < headers.size(); ++i) {
    const View header = window.subspan(headers[i], kBlock);
    add_inlay(headers[i], kBlock);
    const size_t room = (i + 1 < headers.size() ? headers[i + 1] : window.size()) - done;
    const size_t size = has_data(header[kTypeOffset]) ? std::min<u64>(size_of(header), room) : 0;
    data_end = done + size;
    const size_t extension = std::max<size_t>(size, kShortestInlay);
    if (is_extension(header[kTypeOffset]) && extension <= std::min(room, kLongestExtension)) add_inlay(done, extension);
  }
  if (!headers.empty()) add_inlay(window.size(), 0);
  return contents;
}

}  // namespace kbzip::tar

#include "model/split/tar/tar_members.hpp"

#include <algorithm>
#include <vector>
#include "model/split/tar/tar_header.hpp"

namespace kbzip::tar {
namespace {

// Long names and pax records beyond this size are treated as files.
constexpr size_t kLongestExtension = 16 * kKiB;
// The zeros that end an archive are a member header if there are at least this many.
constexpr size_t kShortestEnd = 2 * kBlock;

/// How many zeros `bytes` end with.
size_t zeros_at_end(View bytes) {
  size_t end = bytes.size();
  while (end >= sizeof(u64) && load<u64>(&bytes[end - sizeof(u64)]) == 0) end -= sizeof(u64);
  while (end > 0 && bytes[end - 1] == 0) --end;
  return bytes.size() - end;
}

/// What is read of a header while it is in the cache.
struct Header {
  size_t position = 0;
  size_t zeros_before = 0;  // Up to a block.
  u64 size = 0;
  u8 type = 0;
  bool is_valid = false;
};

Header read_header(View window, size_t magic) {
  if (magic < kMagic.offset) return {};
  const size_t position = magic - kMagic.offset;
  const View bytes = slice(window, position, kBlock);
  if (!is_header(bytes)) return {};
  const size_t zeros = zeros_at_end(window.first(position).last(std::min(position, kBlock)));
  return {position, zeros, size_of(bytes), bytes[kTypeOffset], true};
}

std::vector<Header> find_headers(const Scan& scan) {
  constexpr size_t kHitsPerTask = 512;
  std::vector<Header> headers(scan.hits.size());
  scan.executor.for_each(divide_up(headers.size(), kHitsPerTask), [&](size_t task) {
    for (size_t i = task * kHitsPerTask; i < std::min(headers.size(), (task + 1) * kHitsPerTask); ++i)
      headers[i] = read_header(scan.window, scan.hits[i]);
  });
  std::vector<Header> apart;
  for (const Header& header : headers) {
    if (header.is_valid && (apart.empty() || header.position >= apart.back().position + kBlock))
      apart.push_back(header);
  }
  return apart;
}

}  // namespace

Contents find_members(const Scan& scan) {
  const View window = scan.window;
  const std::vector<Header> headers = find_headers(scan);
  Contents contents;
  size_t done = 0;      // The end of the latest member header.
  size_t data_end = 0;  // Of the member that follows it.

  const auto add_member_header = [&](size_t at, size_t length, size_t known_zeros = kBlock) {
    const size_t floor = std::min(at, std::max(done, data_end));
    const size_t zeros = known_zeros < kBlock ? known_zeros : zeros_at_end(window.subspan(floor, at - floor));
    size_t position = std::max(floor, at - zeros);
    if (length == 0 && at - position < kShortestEnd) position = at;
    if (position > done) contents.members.push_back({done, position});
    if (position < at + length)
      contents.member_headers.push_back(
          {static_cast<u32>(position), static_cast<u32>(at - position), window.subspan(at, length)});
    done = at + length;
  };

  for (size_t i = 0; i < headers.size(); ++i) {
    const Header& header = headers[i];
    add_member_header(header.position, kBlock, header.zeros_before);
    const size_t room = (i + 1 < headers.size() ? headers[i + 1].position : window.size()) - done;
    const size_t size = has_data(header.type) ? std::min<u64>(header.size, room) : 0;
    data_end = done + size;
    const size_t extension = std::max<size_t>(size, kShortestMemberHeader);
    if (is_extension(header.type) && extension <= std::min(room, kLongestExtension)) add_member_header(done, extension);
  }
  if (!headers.empty()) add_member_header(window.size(), 0);
  return contents;
}

}  // namespace kbzip::tar

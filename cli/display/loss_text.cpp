#include "cli/display/loss_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <span>

namespace kbzip::cli {
namespace {

constexpr std::size_t kMostLines = 20;

std::uint64_t end_of(const ByteRange& range) { return range.offset + range.length; }

/// Where to cut `ranges` into lines: at the widest gaps, and at the end.
std::vector<std::size_t> line_ends(std::span<const ByteRange> ranges) {
  std::vector<std::size_t> ends(ranges.size());
  std::iota(ends.begin(), ends.end(), 1);
  const auto gap = [&](std::size_t end) {
    return end == ranges.size() ? UINT64_MAX : ranges[end].offset - end_of(ranges[end - 1]);
  };
  std::stable_sort(ends.begin(), ends.end(), [&](std::size_t a, std::size_t b) { return gap(a) > gap(b); });
  ends.resize(std::min(ends.size(), kMostLines));
  std::sort(ends.begin(), ends.end());
  return ends;
}

std::string stretch_text(std::span<const ByteRange> ranges) {
  const std::uint64_t begin = ranges.front().offset;
  const std::uint64_t end = end_of(ranges.back());
  const std::string stretch = fmt::format("bytes {} to {} ({}:{})", begin, end - 1, begin, end - begin);
  if (ranges.size() == 1) return "lost " + stretch;
  std::uint64_t lost = 0;
  for (const ByteRange& range : ranges) lost += range.length;
  return fmt::format("lost {} bytes in {} places among {}", lost, ranges.size(), stretch);
}

}  // namespace

std::vector<std::string> loss_text(const Recovery& recovery) {
  const char* where =
      recovery.lost_in_archive ? " of the archive; their data is left out" : " of the original; zeros stand in";
  std::vector<std::string> lines = recovery.base_failures;
  std::size_t first = 0;
  for (const std::size_t end : line_ends(recovery.lost)) {
    lines.push_back(stretch_text(std::span(recovery.lost).subspan(first, end - first)) + where);
    first = end;
  }
  if (recovery.end_missing)
    lines.push_back(fmt::format("the end is missing: anything from byte {} on is lost", recovery.bytes_out));
  if (lines.empty()) lines.emplace_back("damaged, but no data was lost");
  return lines;
}

}  // namespace kbzip::cli

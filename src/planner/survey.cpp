#include "planner/survey.hpp"

#include "split/columns/number_scanner.hpp"
#include "split/columns/table.hpp"
#include "split/planes/stride.hpp"

namespace kbzip {
namespace {

constexpr size_t kZone = 16 * kKiB;
constexpr size_t kZonesPerTask = 64;
constexpr size_t kProbe = 2 * kKiB;
// A region must hold this many zones that look alike: a smaller one saves less than its cuts cost.
constexpr size_t kFewestZones = 4;
// Zones that may look different inside a region.
constexpr size_t kLongestGap = 4;

struct Look {
  Content content = Content::kProse;
  size_t stride = 1;
  std::optional<TableShape> table;
};

Look look_at(View zone) {
  if (const size_t stride = find_stride(zone, kProbe, 128); stride != 0) return {Content::kArray, stride, {}};
  const View probe = slice(zone, zone.size() / 3, kProbe);
  u32 digits = 0;
  for (const u8 byte : probe) digits += is_digit(byte) ? 1 : 0;
  std::optional<TableShape> table = find_table_shape(slice(zone, zone.size() / 3, 2 * kProbe), 12);
  // Prose and code often have the same number of spaces or commas in a few lines running.
  if (table && (table->separator == ' ' || table->columns < 3) && size_t{digits} * 16 < probe.size()) table.reset();
  const bool has_bare_returns =
      find_byte(probe, 0, '\n') == probe.size() && std::count(probe.begin(), probe.end(), '\r') > 4;
  return {table || has_bare_returns || size_t{digits} * 8 > probe.size() ? Content::kText : Content::kProse, 1, table};
}

/// Whether `next` can go on a run that looks like `run`, which then takes in what it learns.
bool continues(Look& run, const Look& next) {
  if (run.content != next.content) return false;
  if (run.content == Content::kArray) return next.stride % run.stride == 0 && (run.stride > 1 || next.stride == 1);
  if (!run.table) run.table = next.table;
  return !next.table || run.table == next.table;
}

void add_in_pieces(Region region, size_t longest, std::vector<Region>& regions) {
  const size_t size = region.end - region.begin;
  const size_t piece = divide_up(divide_up(size, divide_up(size, longest)), region.unit) * region.unit;
  for (size_t begin = region.begin; begin < region.end; begin += piece) {
    regions.push_back({begin, std::min(region.end, begin + piece), region.content, region.unit});
  }
}

}  // namespace

std::vector<Region> survey(View window, size_t longest, Executor& executor) {
  std::vector<Look> looks(divide_up(window.size(), kZone));
  executor.for_each(divide_up(looks.size(), kZonesPerTask), [&](size_t task) {
    for (size_t i = task * kZonesPerTask; i < std::min(looks.size(), (task + 1) * kZonesPerTask); ++i)
      looks[i] = look_at(slice(window, i * kZone, kZone));
  });
  std::vector<Region> regions;
  for (size_t first = 0; first < looks.size(); ++first) {
    Look run = looks[first];
    if (run.content == Content::kProse) continue;
    size_t last = first;
    size_t alike = 1;
    for (size_t i = first + 1; i < looks.size() && i <= last + 1 + kLongestGap; ++i) {
      if (!continues(run, looks[i])) continue;
      last = i;
      ++alike;
    }
    if (alike < kFewestZones || alike * 2 < last - first) continue;
    // A title or a short tail at the window's edge is not worth a megablock of its own.
    const size_t begin = first <= 2 && regions.empty() ? 0 : first * kZone;
    const size_t end = last + 3 >= looks.size() ? window.size() : (last + 1) * kZone;
    add_in_pieces({begin, end, run.content, run.stride}, longest, regions);
    first = last;
  }
  return regions;
}

}  // namespace kbzip

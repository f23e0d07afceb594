#include "model/planner/repeat_choice.hpp"

#include <algorithm>
#include <array>
#include <vector>
#include "model/codec/coder.hpp"

namespace kbzip {
namespace {

// Short repeats that cover less than one byte in so many change the size too little either way.
constexpr size_t kNegligibleShare = 100;
// One probe settles it if the repeats save one part in so many there. Otherwise there are more.
constexpr i64 kClearShare = 100;
constexpr size_t kFurtherProbes = 4;
constexpr size_t kBlocksPerFurtherProbe = 12;
// What is left of a repeat between two member headers must be this long.
constexpr u32 kShortestRemnant = 48;

// No block or split can find a far repeat again, so a shorter one counts as long.
constexpr size_t kLongFarRepeat = 256;

struct Probe {
  i64 plain = 0;
  i64 saving = 0;
  size_t covered = 0;
};

class Prober {
 public:
  Prober(View window, std::span<const Interval> intervals, const Repeats& repeats, const MemberHeaders& member_headers,
         const Planning& planning)
      : window_(window), planning_(planning) {
    Repeats long_ones;
    for (const Repeat& repeat : repeats) (is_sure_to_pay(repeat) ? long_ones : short_ones_).push_back(repeat);
    const Holes sure = holes_of(long_ones, member_headers);
    const Holes all = holes_of(repeats, member_headers);
    for (const Interval& interval : intervals) {
      with_.add_around(interval.begin, interval.end, sure);
      without_.add_around(interval.begin, interval.end, all);
    }
  }

  [[nodiscard]] size_t size() const { return with_.size(); }
  [[nodiscard]] size_t covered() const { return with_.size() - without_.size(); }

  /// Codes one block both ways, around the short repeat that lies `part` / `parts` of the way through them.
  [[nodiscard]] Probe probe(size_t part, size_t parts) const {
    const size_t length = std::min(block_capacity(planning_.options), size());
    const size_t centre = with_.count_before(short_ones_[short_ones_.size() * part / parts].position);
    const size_t from = std::min(centre - std::min(centre, length / 2), size() - length);
    const Interval interval{with_.offset_of(from), with_.offset_of(from + length - 1) + 1};
    const size_t rest_from = without_.count_before(interval.begin);
    const size_t rest_length = without_.count_before(interval.end) - rest_from;

    i64 map_size = 0;
    std::array<i64, 2> sizes{};
    planning_.executor.for_each(3, [&](size_t i) {
      if (i == 2) {
        for (const Bytes& list : write_repeats(clip_repeats(short_ones_, interval, 1, kShortestRepeat)))
          map_size += static_cast<i64>(quick_size(list));
        return;
      }
      Bytes scratch;
      const View block = i == 0 ? with_.gather(window_, from, length, scratch)
                                : without_.gather(window_, rest_from, rest_length, scratch);
      sizes[i] = static_cast<i64>(quick_size(block));
    });
    return {sizes[0], sizes[0] - sizes[1] - map_size, length - rest_length};
  }

 private:
  View window_;
  const Planning& planning_;
  Repeats short_ones_;
  Extents with_;     // The bytes to code if the short repeats stay,
  Extents without_;  // and if they go.
};

}  // namespace

Repeats clip_repeats(const Repeats& repeats, Interval interval, size_t unit, size_t shortest) {
  Repeats clipped;
  auto repeat =
      std::partition_point(repeats.begin(), repeats.end(), [=](const Repeat& r) { return r.end() <= interval.begin; });
  for (; repeat != repeats.end() && repeat->position < interval.end; ++repeat) {
    const size_t position = std::max<size_t>(repeat->position, interval.begin);
    const size_t length = (std::min<size_t>(repeat->end(), interval.end) - position) / unit * unit;
    if (length >= (repeat->is_far() ? std::min(shortest, kLongFarRepeat) : shortest))
      clipped.push_back({static_cast<u32>(position), static_cast<u32>(length), repeat->distance});
  }
  return clipped;
}

void keep_apart(Repeats& repeats, MemberHeaders& member_headers) {
  if (member_headers.empty()) return;
  std::erase_if(member_headers, [&](const MemberHeader& member_header) {
    const auto repeat = std::partition_point(repeats.begin(), repeats.end(),
                                             [&](const Repeat& r) { return r.end() < member_header.end(); });
    return repeat != repeats.end() && repeat->position <= member_header.position && repeat->length >= kLongRepeat;
  });
  Repeats kept;
  size_t begin = 0;
  for (size_t i = 0; i <= member_headers.size(); ++i) {
    const size_t end = i < member_headers.size() ? member_headers[i].position : SIZE_MAX;
    if (begin < end)
      std::ranges::copy(clip_repeats(repeats, {begin, end}, 1, kShortestRemnant), std::back_inserter(kept));
    if (i < member_headers.size()) begin = member_headers[i].end();
  }
  repeats = std::move(kept);
}

std::optional<i64> price_short_repeats(View window, std::span<const Interval> intervals, const Repeats& repeats,
                                       const MemberHeaders& member_headers, const Planning& planning) {
  if (!planning.effort.has_small_blocks) return std::nullopt;
  const Prober prober(window, intervals, repeats, member_headers, planning);
  if (prober.covered() * kNegligibleShare <= prober.size()) return std::nullopt;

  Probe total = prober.probe(1, 2);
  if (total.saving * kClearShare < total.plain) {
    const size_t blocks = prober.size() / block_capacity(planning.options);
    std::vector<Probe> further(std::min(kFurtherProbes, blocks / kBlocksPerFurtherProbe / 2 * 2));
    planning.executor.for_each(further.size(),
                               [&](size_t i) { further[i] = prober.probe(2 * i + 1, 2 * further.size()); });
    for (const Probe& probe : further) {
      total.saving += probe.saving;
      total.covered += probe.covered;
    }
  }
  return total.saving * static_cast<i64>(prober.covered()) / static_cast<i64>(total.covered + 1);
}

}  // namespace kbzip

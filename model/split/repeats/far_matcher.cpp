// Each slice of the window is matched only against what its own leads point to. So a small part of it has few sources,
// which keeps small reads quick, and the memory does not depend on how much the window copies.
//
// A slice is walked by its anchors. At each, the longest of a few matches is taken: by the anchor's hash, and by the
// shifts of the latest long match and of the lead there. An edited copy goes on at the same shift after the edit, so
// that shift is then followed, where far shorter matches pay.
#include "model/split/repeats/far_matcher.hpp"

#include <optional>

#include "model/split/repeats/anchors.hpp"
#include "model/split/repeats/variety.hpp"

namespace kbzip {
namespace {

constexpr size_t kFarSliceSize = kMiB;
constexpr size_t kMostFetchedForSlice = 4 * kFarSliceSize;
constexpr size_t kBatchSize = 12 * kMiB;
// Edits move a copy's parts, so a lead's stretch is this much wider at both ends.
constexpr u64 kSlack = 2 * kKiB;
constexpr size_t kStep = 8 * kKiB;

// A repeat at a new shift costs about six bytes, and one at the same shift two.
constexpr u32 kLeastVariety = 48;
constexpr u32 kShortestResumed = 48;
constexpr u32 kLongestEdit = kKiB;
constexpr u32 kLongFarCopy = 512;
// A better match may replace those that lie within this much before it.
constexpr u32 kLongestReplaced = 4 * kKiB;
// Planning takes about 100 bytes for each repeat.
constexpr size_t kMostInFarSlice = kFarSliceSize / 128;

struct Match {
  u32 position = 0;
  u32 length = 0;
  i64 shift = 0;

  [[nodiscard]] u32 end() const { return position + length; }
};

struct FarSlice {
  u32 begin;
  u32 end;
  std::vector<Lead> leads = {};
  std::vector<ByteRange> stretches = {};  // In order and apart.
  size_t fetched_size = 0;
  std::vector<Match> matches = {};
};

void choose_stretches(FarSlice& slice) {
  std::vector<ByteRange> wanted;
  for (const Lead& lead : slice.leads) {
    const auto within = [&](i64 address) {
      return static_cast<u64>(std::clamp<i64>(address, static_cast<i64>(lead.bounds.offset),
                                              static_cast<i64>(lead.bounds.offset + lead.bounds.length)));
    };
    const u64 begin = within(std::max(lead.begin, slice.begin) + lead.shift - i64{kSlack});
    const u64 end = within(std::min(lead.end, slice.end) + lead.shift + i64{kSlack});
    if (begin < end) wanted.push_back({begin, end - begin});
  }
  std::ranges::sort(wanted, {}, &ByteRange::offset);
  std::vector<ByteRange> joined;
  for (const ByteRange range : wanted) {
    if (joined.empty() || range.offset > joined.back().offset + joined.back().length) joined.push_back(range);
    joined.back().length = std::max(joined.back().length, range.offset + range.length - joined.back().offset);
  }
  for (const size_t i : largest_first(joined.size(), [&](size_t i) { return joined[i].length; })) {
    const u64 length = std::min<u64>(joined[i].length, kMostFetchedForSlice - slice.fetched_size);
    if (length != 0) slice.stretches.push_back({joined[i].offset, length});
    slice.fetched_size += length;
  }
  std::ranges::sort(slice.stretches, {}, &ByteRange::offset);
  std::ranges::stable_sort(slice.leads, {}, &Lead::begin);
}

class SliceMatcher {
 public:
  /// `source` is the slice's stretches, one after another.
  SliceMatcher(View window, View source, FarSlice& slice)
      : window_(window), source_(source), slice_(slice), covered_(slice.begin) {
    for (const ByteRange stretch : slice.stretches) starts_.push_back(starts_.back() + stretch.length);
  }

  void run() {
    // The lead that is longest is tried everywhere.
    const auto length_of = [](const Lead& lead) { return lead.end - lead.begin; };
    main_shift_ = long_shift_ = std::ranges::max(slice_.leads, {}, length_of).shift;
    take_best_at(slice_.begin);
    Array<u32> anchors;
    for (size_t start = slice_.begin; start < slice_.end; start += kStep) {
      const size_t stop = std::min<size_t>(slice_.end, start + kStep);
      if (stop <= covered_) continue;
      anchors.clear();
      find_anchors(window_, start, stop, anchors);
      for (const u32 position : anchors) {
        if (position >= covered_) take_best_at(position);
      }
    }
    keep_longest(slice_.matches, kMostInFarSlice);
  }

 private:
  void index_source() {
    Array<u32> anchors;
    find_anchors(source_, 0, source_.size(), anchors);
    table_ = Array<u32>(std::bit_ceil(2 * anchors.size() + 1), 0);
    for (const u32 at : anchors) table_[anchor_hash(&source_[at]) >> 32U & (table_.size() - 1)] = at;
  }

  /// The match around `position`. It goes no further back than `floor`.
  [[nodiscard]] Match extend(u32 position, i64 shift, u32 floor) const {
    const u64 address = position + shift;
    const auto after = std::ranges::upper_bound(slice_.stretches, address, {}, &ByteRange::offset);
    if (after == slice_.stretches.begin() || address - after[-1].offset >= after[-1].length) return {};
    const size_t before = address - after[-1].offset;
    const u8* const theirs = &source_[starts_[after - slice_.stretches.begin() - 1] + before];
    const u8* const ours = &window_[position];
    const size_t ahead =
        common_prefix(ours, theirs, std::min<size_t>(slice_.end - position, after[-1].length - before));
    const size_t most_back = std::min<size_t>(position - floor, before);
    size_t back = 0;
    while (back + sizeof(u64) <= most_back &&
           load<u64>(ours - back - sizeof(u64)) == load<u64>(theirs - back - sizeof(u64)))
      back += sizeof(u64);
    while (back < most_back && *(ours - back - 1) == *(theirs - back - 1)) ++back;
    return {static_cast<u32>(position - back), static_cast<u32>(back + ahead), shift};
  }

  std::optional<i64> shift_by_hash(u32 position) {
    if (position < kAnchorContext) return std::nullopt;
    if (table_.empty()) index_source();
    const u32 at = table_[anchor_hash(&window_[position]) >> 32U & (table_.size() - 1)];
    if (at == 0 || load<u64>(&source_[at - sizeof(u64)]) != load<u64>(&window_[position - sizeof(u64)]))
      return std::nullopt;
    const size_t stretch = std::ranges::upper_bound(starts_, at) - starts_.begin() - 1;
    return static_cast<i64>(slice_.stretches[stretch].offset + (at - starts_[stretch])) - position;
  }

  void take_best_at(u32 position) {
    while (next_lead_ + 1 < slice_.leads.size() && slice_.leads[next_lead_ + 1].begin <= position) ++next_lead_;
    const u32 floor = covered_ - std::min(covered_ - slice_.begin, kLongestReplaced);
    Match best = extend(position, long_shift_, floor);
    const auto consider = [&](i64 shift) {
      const Match other = shift == long_shift_ ? Match() : extend(position, shift, floor);
      if (other.length > best.length) best = other;
    };
    consider(main_shift_);
    if (slice_.leads[next_lead_].shift != main_shift_) consider(slice_.leads[next_lead_].shift);
    if (best.end() < slice_.end) consider(shift_by_hash(position).value_or(long_shift_));
    if (best.end() <= covered_ || !is_worth_taking(best)) return;
    take(best);
    follow(best.shift);
  }

  bool is_worth_taking(const Match& match) {
    const u32 start = std::max(match.position, covered_);
    const View fresh = window_.subspan(start, match.end() - start);
    if (match.shift == long_shift_) return fresh.size() >= kShortestResumed;
    return is_worth_removing(fresh, kLeastVariety, meter_);
  }

  void take(Match match) {
    std::vector<Match>& matches = slice_.matches;
    while (!matches.empty() && matches.back().position >= match.position) matches.pop_back();
    const u32 start = std::max(match.position, matches.empty() ? 0 : matches.back().end());
    matches.push_back({start, match.end() - start, match.shift});
    covered_ = match.end();
    if (match.length >= kLongFarCopy) long_shift_ = match.shift;
  }

  void follow(i64 shift) {
    // Every match that is long enough holds one of the places that are tried.
    for (u32 position = covered_ + kShortestResumed; position < std::min(slice_.end, covered_ + kLongestEdit);
         position += kShortestResumed) {
      const Match match = extend(position, shift, covered_);
      if (match.length < kShortestResumed) continue;
      take(match);
      position = covered_;
    }
  }

  View window_;
  View source_;
  FarSlice& slice_;
  std::vector<size_t> starts_{0};  // Of each stretch in `source_`.
  Array<u32> table_;
  VarietyMeter meter_;
  u32 covered_;
  size_t next_lead_ = 0;
  i64 main_shift_ = 0;
  i64 long_shift_ = 0;
};

void match_batch(View window, std::span<FarSlice> slices, const FetchHistory& fetch, Bytes& source,
                 Executor& executor) {
  std::vector<ByteRange> ranges;
  std::vector<size_t> starts{0};
  for (const FarSlice& slice : slices) {
    ranges.insert(ranges.end(), slice.stretches.begin(), slice.stretches.end());
    starts.push_back(starts.back() + slice.fetched_size);
  }
  source.reset(starts.back());
  fetch(ranges, source);
  executor.for_each(slices.size(), [&](size_t i) {
    if (slices[i].fetched_size != 0)
      SliceMatcher(window, View(source).subspan(starts[i], slices[i].fetched_size), slices[i]).run();
  });
}

}  // namespace

RepeatMap match_far(View window, std::span<const Lead> leads, const FetchHistory& fetch, Executor& executor) {
  if (leads.empty()) return {};
  std::vector<FarSlice> slices;
  for (size_t begin = 0; begin < window.size(); begin += kFarSliceSize)
    slices.push_back({static_cast<u32>(begin), static_cast<u32>(std::min(window.size(), begin + kFarSliceSize))});
  for (const Lead& lead : leads) {
    for (size_t i = lead.begin / kFarSliceSize; i * kFarSliceSize < lead.end; ++i) slices[i].leads.push_back(lead);
  }
  executor.for_each(slices.size(), [&](size_t i) { choose_stretches(slices[i]); });
  Bytes source;
  for (std::span<FarSlice> rest = slices; !rest.empty();) {
    size_t count = 0;
    for (size_t size = 0; count < rest.size() && size + rest[count].fetched_size <= kBatchSize; ++count)
      size += rest[count].fetched_size;
    match_batch(window, rest.first(count), fetch, source, executor);
    rest = rest.subspan(count);
  }
  RepeatMap map;
  for (const FarSlice& slice : slices) {
    for (const Match& match : slice.matches) map.add_far(match.position, match.length, match.shift);
  }
  return map;
}

}  // namespace kbzip

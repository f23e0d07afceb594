#include "model/split/detector.hpp"
#include "base/fail.hpp"

namespace kbzip {
namespace {

/// By repeats of at least `shortest` bytes, from at least `nearest` bytes back.
size_t covered_size(Interval span, const Repeats& repeats, size_t shortest, size_t nearest = 0) {
  size_t covered = 0;
  auto repeat =
      std::partition_point(repeats.begin(), repeats.end(), [=](const Repeat& r) { return r.end() <= span.begin; });
  for (; repeat != repeats.end() && repeat->position < span.end; ++repeat) {
    // Very dull bytes repeat themselves, which makes them no copy.
    if (repeat->distance >= std::max(nearest, span.size()) && repeat->length >= shortest)
      covered += std::min<size_t>(repeat->end(), span.end) - std::max<size_t>(repeat->position, span.begin);
  }
  return covered;
}

}  // namespace

void Scan::try_each(std::span<const u32> starts, const Attempt& attempt) const {
  constexpr u64 kWorkPerAttempt = 64;
  Work work(search_work);
  size_t done = 0;
  for (const size_t start : starts) {
    if (start < done) continue;
    if (!work.spend(kWorkPerAttempt)) return;
    if (!survives([&] { done = std::max(done, attempt(start, work)); })) work.spend(Work::kPerFailure);
  }
}

bool Scan::is_a_copy(Interval span) const {
  const size_t covered = covered_size(span, repeats, 0);
  return covered >= kShortestCopy && 2 * covered > span.size();
}

bool Scan::is_a_copy_of_one(Interval span) const {
  constexpr size_t kLongRepeat = 4 * kKiB;
  constexpr size_t kCoveredPercent = 90;
  return covered_size(span, repeats, std::min(kLongRepeat, span.size())) * 100 > kCoveredPercent * span.size();
}

bool Scan::is_a_far_copy(Interval span) const {
  constexpr size_t kCoveredPercent = 80;
  return 100 * covered_size(span, repeats, 0, Repeat::kFar) > kCoveredPercent * span.size();
}

bool Scan::is_a_distant_copy(Interval span) const {
  return 2 * covered_size(span, repeats, 0, longest / 2) > span.size();
}

}  // namespace kbzip

#include "model/split/detector.hpp"

namespace kbzip {

bool Scan::is_a_copy(Interval span) const {
  size_t covered = 0;
  auto repeat =
      std::partition_point(repeats.begin(), repeats.end(), [=](const Repeat& r) { return r.end() <= span.begin; });
  for (; repeat != repeats.end() && repeat->position < span.end; ++repeat) {
    // Very dull bytes repeat themselves, which makes them no copy.
    if (repeat->distance >= span.size())
      covered += std::min<size_t>(repeat->end(), span.end) - std::max<size_t>(repeat->position, span.begin);
  }
  return covered >= kShortestCopy && 2 * covered > span.size();
}

}  // namespace kbzip

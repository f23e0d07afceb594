#include "model/planner/effort.hpp"

#include "model/codec/coder.hpp"

namespace kbzip {
namespace {

// A budget of 24 samples comes to half of the data. A jar in a zip in a .tar.gz is three deep, and the limit ends
// archives that hold themselves. In up to 6 MiB, the luck of where blocks are cut counts.
// clang-format off
//                           samples'       trials'        all    second  plans  prices   measured    container  has     forces
//                           share, factor  budget, minor  minor  round   prose  repeats  up to       depth      budget  splits
constexpr Effort kFast      {48,    1,      4,      4,     false, false,  false, false,   256 * kKiB, 0,         true,   false};
constexpr Effort kDefault   {48,    1,      24,     8,     false, true,   true,  true,    6 * kMiB,   3,         true,   false};
constexpr Effort kContained {144,   1,      8,      8,     true,  false,  true,  false,   6 * kMiB,   3,         true,   false};
constexpr Effort kThorough  {48,    1,      24,     8,     false, true,   true,  true,    6 * kMiB,   3,         false,  false};
constexpr Effort kExtreme   {48,    4,      96,     32,    false, true,   true,  true,    6 * kMiB,   3,         false,  false};
constexpr Effort kForced    {48,    1,      0,      0,     false, false,  true,  false,   0,          3,         false,  true};
// clang-format on

constexpr int kHighestFastLevel = 3;
constexpr size_t kLongestMegablock = 8 * kMiB;
constexpr size_t kLongestMegablockOfLargeBlocks = 32 * kMiB;

Effort row_for(const Options& options) {
  if (options.force_splits) return kForced;
  const bool asks_for_speed = options.level >= 0 && options.level <= kHighestFastLevel;
  if (asks_for_speed && !options.extreme && !options.thorough) return kFast;
  if (mode_of(options).is_extreme) return kExtreme;
  return options.thorough ? kThorough : kDefault;
}

}  // namespace

Effort effort_of(const Options& options) {
  const Mode& mode = mode_of(options);
  Effort effort = row_for(options);
  effort.has_small_blocks = !mode.has_large_blocks;
  effort.strength = mode.is_extreme         ? Strength::kStrongest
                    : mode.has_large_blocks ? Strength::kStrong
                                            : Strength::kQuick;
  effort.longest_megablock = mode.has_large_blocks ? kLongestMegablockOfLargeBlocks : kLongestMegablock;
  // Whoever asks for a stronger codec wants the size.
  effort.has_budget = effort.has_budget && effort.has_small_blocks;
  return effort;
}

Effort effort_in_container(Effort effort, size_t window_size) {
  // There is much more of it than of the input, but a small window is quickly done anyway.
  constexpr size_t kSmallestWindow = kMiB;
  if (!effort.has_budget || window_size < kSmallestWindow) return effort;
  effort.sample_share = kContained.sample_share;
  effort.minor_trial_budget = std::min(effort.minor_trial_budget, kContained.minor_trial_budget);
  effort.takes_all_for_minor = kContained.takes_all_for_minor;
  effort.has_second_round = kContained.has_second_round;
  effort.prices_short_repeats = kContained.prices_short_repeats;
  return effort;
}

}  // namespace kbzip

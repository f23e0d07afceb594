// Is it worth it? Every step must beat doing nothing, its own map included, and by a margin that pays for the error
// of the estimate and the time that undoing it takes. Each margin is the share of the other's cost to stay below.
#pragma once

#include "base/bytes.hpp"

namespace kbzip {

inline bool beats(size_t cost, double margin, size_t other_cost) {
  return static_cast<double>(cost) < margin * static_cast<double>(other_cost);
}

namespace margin {

/// For a megablock's splits, against none.
inline constexpr double kSplit = 0.98;
/// For a further split of one of their streams.
inline constexpr double kFurtherSplit = 0.99;
/// A sample lacks the history of a real block, which can flatter a split. Below this, it needs no second look.
inline constexpr double kCertain = 0.7;
/// The same for text under the default's budget, if no other split comes close.
inline constexpr double kCertainUnrivalled = 0.8;
/// A sample can also hide a gain, so up to this a split gets that second look.
inline constexpr double kSecondLook = 1.02;
/// Most input is prose, where a late gain is too rare to pay for the time. So it is in small bits of text.
inline constexpr double kSecondLookInProse = 0.97;
/// For a split that had no trial, against its input as it is. Above this, the input is coded too.
inline constexpr double kUntriedSplit = 0.8;
/// The same under the default's budget. Such input is packed already, and rarely has more than this to give.
inline constexpr double kUntriedSplitOnBudget = 0.96;

// For a rival against the best split, which it may still overtake on more data.
inline constexpr double kSecondProposal = 1.15;
inline constexpr double kRival = 1.06;
inline constexpr double kRivalInRecords = 1.12;
inline constexpr double kRivalInFewRecords = 1.5;
/// Two proposals of one split that are as close as this stay so on more data.
inline constexpr double kTie = 1.01;

// For a piece of a region, against the piece whose recipe it would take. Samples of one table differ by about this
// much.
inline constexpr double kSamePlainRate = 1.1;
inline constexpr double kSameGain = 1.04;

}  // namespace margin
}  // namespace kbzip

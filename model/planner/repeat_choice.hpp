// Which of the repeats that were found are worth removing.
#pragma once

#include <optional>
#include <span>
#include "model/planner/planning.hpp"

namespace kbzip {

/// A repeat of this length pays wherever it is. A shorter one may cost more in broken rows and lost context.
inline constexpr u32 kLongRepeat = 4096;

inline bool is_sure_to_pay(const Repeat& repeat) { return repeat.length >= kLongRepeat || repeat.is_far(); }

/// The parts of `repeats` within `interval`, cut to whole units, that are at least `shortest` long.
Repeats clip_repeats(const Repeats& repeats, Interval interval, size_t unit, size_t shortest);

/// Drops the member headers that lie inside a repeat, and shortens the repeats that reach into one.
void keep_apart(Repeats& repeats, MemberHeaders& member_headers);

/// What removing the short ones among `repeats` saves in `intervals`, which may be less than nothing. It is measured
/// on whole blocks. Nothing if they are too few to matter, or if blocks are too large to be coded twice.
std::optional<i64> price_short_repeats(View window, std::span<const Interval> intervals, const Repeats& repeats,
                                       const MemberHeaders& member_headers, const Planning& planning);

}  // namespace kbzip

// The five predictions that PNG subtracts from its rows.
#pragma once

#include <cstdlib>

#include "base/bytes.hpp"

namespace kbzip::png {

enum Filter : u8 { kNone, kLeft, kAbove, kAverage, kPaeth };

inline u8 paeth(int left, int above, int corner) {
  const int from_left = std::abs(above - corner);
  const int from_above = std::abs(left - corner);
  const int from_corner = std::abs(left + above - 2 * corner);
  const int above_or_corner = from_above <= from_corner ? above : corner;
  return from_left <= std::min(from_above, from_corner) ? left : above_or_corner;
}

/// Calls `use(i, prediction)` for each byte of `row`, which needs to be right only before `i`.
template <class Use>
void predict_row(u8 filter, const u8* row, View above, size_t pixel, Use&& use) {
  const auto with = [&](auto predict) {
    for (size_t i = 0; i < std::min(pixel, above.size()); ++i) use(i, predict(0, above[i], 0));
    for (size_t i = pixel; i < above.size(); ++i) use(i, predict(row[i - pixel], above[i], above[i - pixel]));
  };
  if (filter == kLeft) return with([](int left, int, int) { return left; });
  if (filter == kAbove) return with([](int, int up, int) { return up; });
  if (filter == kAverage) return with([](int left, int up, int) { return (left + up) / 2; });
  if (filter == kPaeth) return with([](int left, int up, int corner) { return paeth(left, up, corner); });
  with([](int, int, int) { return 0; });
}

/// `filtered` starts with its filter's number.
inline void unfilter_row(const u8* filtered, View above, size_t pixel, u8* row) {
  predict_row(filtered[0], row, above, pixel, [=](size_t i, u8 prediction) { row[i] = filtered[i + 1] + prediction; });
}

}  // namespace kbzip::png

// What a context remembers of the bits that followed it, in one byte: about how many of each, and which came last.
#pragma once

#include <algorithm>
#include <array>
#include "base/bytes.hpp"

namespace kbzip::cm {

struct History {
  std::array<u8, 2> counts;
  u8 last;

  /// A bit makes the other's count fade, since data changes. The more there was of the other, the less fits of this.
  [[nodiscard]] constexpr History after(u8 bit) const {
    constexpr std::array<u8, 8> kMost{44, 26, 14, 10, 8, 7, 6, 6};
    const u8 other = counts[1 - bit];
    History next{{}, bit};
    next.counts[1 - bit] = other <= 3 ? other : other <= 4 ? 3 : other <= 6 ? 4 : other <= 10 ? 5 : other <= 20 ? 6 : 7;
    next.counts[bit] = std::min<u8>(counts[bit] + 1, kMost[next.counts[1 - bit]]);
    return next;
  }
};

struct Histories {
  std::array<History, 256> of{};  ///< Number 0 has seen nothing.
  std::array<std::array<u8, 2>, 256> next{};
  std::array<u8, 256> total{};
};

inline constexpr Histories kHistories = [] {
  Histories all;
  size_t known = 1;
  std::array<std::array<std::array<u8, 2>, 64>, 64> numbers{};  // By the counts and the last bit. 0 until it is met.
  for (size_t number = 0; number < known; ++number) {
    all.total[number] = all.of[number].counts[0] + all.of[number].counts[1];
    for (const u8 bit : {0, 1}) {
      const History next = all.of[number].after(bit);
      u8& found = numbers[next.counts[0]][next.counts[1]][bit];
      if (found == 0) {
        found = known++;
        all.of[found] = next;
      }
      all.next[number][bit] = found;
    }
  }
  return all;
}();

}  // namespace kbzip::cm

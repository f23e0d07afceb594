// A gear hash rolls over bytes with a shift and an addition each: hash = (hash << 1) + kGearTable[byte].
#pragma once

#include <array>

#include "base/bytes.hpp"

namespace kbzip {

inline constexpr std::array<u64, 256> kGearTable = [] {
  constexpr u64 kOddMultiplier = 0x9E3779B97F4A7C15;
  std::array<u64, 256> table{};
  u64 state = 1;
  for (u64& entry : table) {
    state = (state ^ state >> 31U) * kOddMultiplier + 1;
    entry = state;
  }
  return table;
}();

}  // namespace kbzip

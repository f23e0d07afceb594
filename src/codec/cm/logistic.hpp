// Between chances and their logits, in integers, so that every machine agrees.
#pragma once

#include <algorithm>
#include <array>
#include "base/bytes.hpp"

namespace kbzip::cm {

inline constexpr int kLargestLogit = 2047;  // In units of 1/128 bit.

/// The chance of a 1 in 65,536, for each logit from -kLargestLogit up.
inline constexpr std::array<u16, 2 * kLargestLogit + 1> kChanceOf = [] {
  constexpr u64 kOne = u64{1} << 32U;
  constexpr u64 kStep = 4271771996;  // 2^(-1/128)
  std::array<u16, 2 * kLargestLogit + 1> chances{};
  u64 odds_against = kOne;
  for (int logit = 0; logit <= kLargestLogit; ++logit, odds_against = odds_against * kStep >> 32U) {
    const u64 chance = (kOne << 16U) / (kOne + odds_against);
    chances[kLargestLogit + logit] = static_cast<u16>(chance);
    chances[kLargestLogit - logit] = static_cast<u16>(65536 - chance);
  }
  return chances;
}();

/// For each 4,096th, the least logit whose chance reaches its middle.
inline constexpr std::array<std::int16_t, 4096> kLogitOf = [] {
  std::array<std::int16_t, 4096> logits{};
  int logit = -kLargestLogit;
  for (size_t part = 0; part < logits.size(); ++part) {
    while (kChanceOf[kLargestLogit + logit] < 16 * part + 8) ++logit;
    logits[part] = static_cast<std::int16_t>(logit);
  }
  return logits;
}();

inline int clamp_logit(int logit) { return std::clamp(logit, -kLargestLogit, kLargestLogit); }
inline int squash(int logit) { return kChanceOf[kLargestLogit + logit]; }
inline int stretch(u32 chance) { return kLogitOf[chance >> 4U]; }

}  // namespace kbzip::cm

// Context mixing by logistic regression. Each context selects one weight, the weights' sum is the log-odds of a 1,
// and each then moves against the error at its own rate. Beside counters and a trained mixer, a context costs a
// third of the instructions, so the same time buys more contexts.
#pragma once

#include <array>

#include "base/bytes.hpp"

namespace kbzip::ac {

/// In units of 2^-16 bit. Sums wrap around, so that no input is undefined.
using Weight = u32;

inline constexpr int kLogitLimit = 1023;  // In units of 1/64 bit.

/// The chance of a 1 for each logit from -kLogitLimit up. Integers only, so that every machine agrees.
inline constexpr std::array<u16, 2 * kLogitLimit + 1> kChances = [] {
  constexpr u64 kOne = u64{1} << 32U;
  constexpr u64 kStep = 4248701965;  // 2^(-1/64)
  std::array<u16, 2 * kLogitLimit + 1> chances{};
  u64 odds_against = kOne;
  for (int logit = 0; logit <= kLogitLimit; ++logit, odds_against = odds_against * kStep >> 32U) {
    const u64 chance = (kOne << 16U) / (kOne + odds_against);
    chances[kLogitLimit + logit] = static_cast<u16>(chance);
    chances[kLogitLimit - logit] = static_cast<u16>(65536 - chance);
  }
  return chances;
}();

/// `rates` are in units of 1/256.
template <class Coder, size_t kCount>
[[gnu::always_inline]] inline bool code_mixed(Coder& coder, bool bit, const std::array<Weight*, kCount>& weights,
                                              const std::array<int, kCount>& rates) {
  Weight sum = 0;
  for (const Weight* weight : weights) sum += *weight;
  const int chance = kChances[std::clamp(static_cast<int>(sum) >> 10, -kLogitLimit, kLogitLimit) + kLogitLimit];
  bit = coder.code(bit, chance);
  const int error = (bit ? 65536 : 0) - chance;
  for (size_t i = 0; i < kCount; ++i) *weights[i] += static_cast<Weight>((error * rates[i] + 128) >> 8);
  return bit;
}

}  // namespace kbzip::ac

#pragma once

#include <array>

#include "base/bytes.hpp"

#pragma once

namespace kbzip {

/// The probability of a 1 in 65,536, for each logit from -kLargest up. One step multiplies the odds against by
/// `step` / 2^32. Integers only, so that every machine agrees.
template <int kLargest>
constexpr std::array<u16, 2 * kLargest + 1> probabilities_of_logits(u64 step) {
  constexpr u64 kOne = u64{1} << 32U;
  std::array<u16, 2 * kLargest + 1> probabilities{};
  u64 odds_against = kOne;
  for (int logit = 0; logit <= kLargest; ++logit) {
    const u64 probability = (kOne << 16U) / (kOne + odds_against);
    probabilities[kLargest + logit] = static_cast<u16>(probability);
    probabilities[kLargest - logit] = static_cast<u16>(65536 - probability);
    odds_against = odds_against * step >> 32U;
  }
  return probabilities;
}

}  // namespace kbzip

// Context mixing by logistic regression. Each context selects one weight, the weights' sum is the log-odds of a 1,
// and each then moves against the error at its own rate. That takes far fewer instructions than counters with a trained
// mixer.
#pragma once

#include <array>

#include "base/bytes.hpp"
#include "base/logits.hpp"

namespace kbzip {

/// In units of 2^-16 bit. Sums wrap around, so that no input is undefined.
using Weight = u32;

inline constexpr int kLogitLimit = 1023;  // In units of 1/64 bit.

inline constexpr std::array kProbabilities = probabilities_of_logits<kLogitLimit>(4248701965);  // 2^(-1/64)

/// Each weight moves by the error over 2 to the power of its slowness.
template <int... kSlowness, class Coder>
[[gnu::always_inline]] inline bool code_mixed(Coder& coder, bool bit,
                                              const std::array<Weight*, sizeof...(kSlowness)>& weights) {
  Weight sum = 0;
  for (const Weight* weight : weights) sum += *weight;
  const int probability =
      kProbabilities[std::clamp(static_cast<int>(sum) >> 10, -kLogitLimit, kLogitLimit) + kLogitLimit];
  bit = coder.code(bit, probability);
  const int error = (bit ? 65536 : 0) - probability;
  size_t i = 0;
  ((*weights[i++] += static_cast<Weight>((error + (1 << (kSlowness - 1))) >> kSlowness)), ...);
  return bit;
}

/// The same for a bit that the caller branches on. An encoder can branch first, and then has nothing to select.
template <int... kSlowness, class Coder>
[[gnu::always_inline]] inline bool code_branch(Coder& coder, bool bit,
                                               const std::array<Weight*, sizeof...(kSlowness)>& weights) {
  if (Coder::kEncodes && bit) return code_mixed<kSlowness...>(coder, true, weights);
  return code_mixed<kSlowness...>(coder, false, weights);
}

}  // namespace kbzip

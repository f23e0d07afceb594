// Between probabilities and their logits, in integers, so that every machine agrees.
#pragma once

#include <algorithm>
#include <array>

#include "base/bytes.hpp"
#include "base/logits.hpp"

namespace kbzip::cm {

inline constexpr int kLargestLogit = 2047;  // In units of 1/128 bit.

inline constexpr std::array kProbabilityOf = probabilities_of_logits<kLargestLogit>(4271771996);  // 2^(-1/128)

/// For each 4,096th, the least logit whose probability reaches its middle.
inline constexpr std::array<std::int16_t, 4096> kLogitOf = [] {
  std::array<std::int16_t, 4096> logits{};
  int logit = -kLargestLogit;
  for (size_t part = 0; part < logits.size(); ++part) {
    while (kProbabilityOf[kLargestLogit + logit] < 16 * part + 8) ++logit;
    logits[part] = static_cast<std::int16_t>(logit);
  }
  return logits;
}();

inline int clamp_logit(int logit) { return std::clamp(logit, -kLargestLogit, kLargestLogit); }
inline int squash(int logit) { return kProbabilityOf[kLargestLogit + logit]; }
inline int stretch(u32 probability) { return kLogitOf[probability >> 4U]; }

}  // namespace kbzip::cm

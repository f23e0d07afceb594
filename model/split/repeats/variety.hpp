// Which repeats are worth taking out.
#pragma once

#include <array>
#include <vector>

#include "base/bytes.hpp"

namespace kbzip {

/// Counts about how many different strings of six bytes a text has.
class VarietyMeter {
 public:
  bool reaches(View text, u32 wanted) {
    ++text_number_;
    u32 variety = sizeof(u64) - 1;  // For the last bytes, which the loop does not reach.
    for (size_t i = 0; i + sizeof(u64) <= text.size() && variety < wanted; ++i) {
      const u64 hash = (load<u64>(&text[i]) << 16U) * 0x9E3779B97F4A7C15 >> (64 - kHashBits);
      variety += std::exchange(last_seen_in_[hash], text_number_) != text_number_ ? 1 : 0;
    }
    return variety >= wanted;
  }

 private:
  static constexpr unsigned kHashBits = 12;

  // Numbering the texts spares clearing the table for each.
  std::array<u32, size_t{1} << kHashBits> last_seen_in_{};
  u32 text_number_ = 0;
};

inline bool is_worth_removing(View text, u32 wanted_variety, VarietyMeter& meter) {
  // However dull, this much is slow to sort and crowds a block.
  constexpr size_t kAlwaysFrom = 8 * kKiB;
  return text.size() >= kAlwaysFrom || (text.size() >= wanted_variety && meter.reaches(text, wanted_variety));
}

template <class Match>
void keep_longest(std::vector<Match>& matches, size_t most) {
  if (matches.size() <= most) return;
  std::ranges::stable_sort(matches, std::greater(), &Match::length);
  matches.resize(most);
  matches.shrink_to_fit();
  std::ranges::sort(matches, {}, &Match::position);
}

}  // namespace kbzip


#include "base/nearest.hpp"

#include <algorithm>
#include <vector>

namespace kbzip {
namespace {

/// How many letters must be added, dropped, changed or swapped with the next.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      cost[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      cost[i][j] =
          std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool is_swap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (is_swap) cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string suggestion(std::string_view typed, std::span<const std::string_view> words, std::string_view prefix) {
  constexpr std::size_t kLongestTyped = 64;
  constexpr std::size_t kShortestBeginning = 3;
  typed = typed.substr(0, kLongestTyped);
  std::string_view nearest;
  std::size_t least = typed.size() / 2 + 1;
  for (const std::string_view word : words) {
    const bool begins_it = typed.size() >= kShortestBeginning && word.starts_with(typed);
    const std::size_t distance = begins_it ? 1 : edit_distance(typed, word);
    if (distance >= least) continue;
    least = distance;
    nearest = word;
  }
  return nearest.empty() ? "" : "; did you mean " + std::string(prefix).append(nearest) + "?";
}

}  // namespace kbzip

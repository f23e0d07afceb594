#include "model/split/indexes/zones.hpp"

#include <array>
#include <optional>

namespace kbzip::indexes {
namespace {

// Each step gets its own phase and stride.
constexpr size_t kStep = kKiB;
constexpr size_t kHistory = kWord * kLongestStride;
// So many words of a step are judged. More changed nothing.
constexpr size_t kJudgedWords = 96;
// No mesh or table has so many entries. A float other than 0 is always above it.
constexpr u32 kLargestIndex = 1U << 22U;

/// About half the bits of a number, from comparisons that a compiler can do in vectors.
u32 size_class(u32 number) {
  u32 size = 0;
  for (const u32 limit : {0U, 3U, 15U, 63U, 255U, 1023U, 4095U, 65535U}) size += number > limit ? 1 : 0;
  return size;
}

/// Indexes leave the highest byte of each word empty. This turns away most other data after a few bytes.
bool has_empty_bytes(const u8* step) {
  constexpr size_t kLooked = 32;
  return static_cast<size_t>(std::count(step, step + kLooked, 0)) >= kLooked / kWord;
}

u32 count_large_words(const u8* words) {
  u32 count = 0;
  // -1 often stands for none.
  for (size_t i = 0; i < kJudgedWords; ++i) count += load<u32>(words + kWord * i) + 1 > kLargestIndex ? 1 : 0;
  return count;
}

u32 cost_of_values(const u8* words) {
  u32 cost = 0;
  for (size_t i = 0; i < kJudgedWords; ++i) cost += size_class(load<u32>(words + kWord * i));
  return cost;
}

u32 cost_of_differences(const u8* words, size_t stride) {
  u32 cost = 0;
  for (size_t i = 0; i < kJudgedWords; ++i)
    cost += size_class(zigzag<u32>(load<u32>(words + kWord * i) - load<u32>(words + kWord * i - kWord * stride)));
  return cost;
}

/// The phase and the stride of the step at `at`, if it holds indexes. `stride_before` wins close calls.
std::optional<Zone> judge_step(View data, size_t at, size_t stride_before) {
  constexpr u32 kMostLargeWords = kJudgedWords / 16;
  const size_t judged = at + (kStep - kWord * kJudgedWords) / 2;
  if (!has_empty_bytes(&data[judged])) return std::nullopt;
  size_t phase = 0;
  u32 plain_cost = UINT32_MAX;
  for (size_t tried = 0; tried < kWord; ++tried) {
    if (count_large_words(&data[judged + tried]) > kMostLargeWords) continue;
    const u32 cost = cost_of_values(&data[judged + tried]);
    if (cost >= plain_cost) continue;
    plain_cost = cost;
    phase = tried;
  }
  // Sorting does well enough on zeros and small counts.
  if (plain_cost == UINT32_MAX || plain_cost < 2 * kJudgedWords) return std::nullopt;
  size_t stride = 0;
  u32 least = UINT32_MAX;
  for (size_t tried = 1; tried <= kLongestStride; ++tried) {
    const u32 cost = cost_of_differences(&data[judged + phase], tried) * (tried == stride_before ? 7 : 8);
    if (cost >= least) continue;
    least = cost;
    stride = tried;
  }
  if (least > 7 * plain_cost) return std::nullopt;
  return Zone{{at + phase, at + phase + kStep}, stride};
}

}  // namespace

std::vector<Zone> find_zones(View data) {
  static_assert(kStep - kWord * kJudgedWords >= 2 * kHistory);
  std::vector<Zone> zones;
  for (size_t at = 0; at + kStep + kWord <= data.size(); at += kStep) {
    const bool follows_one = !zones.empty() && zones.back().span.end >= at;
    std::optional<Zone> zone = judge_step(data, at, follows_one ? zones.back().stride : 0);
    if (!zone) continue;
    if (follows_one && zone->span.begin == zones.back().span.end && zone->stride == zones.back().stride) {
      zones.back().span.end = zone->span.end;
      continue;
    }
    if (follows_one && zone->span.begin < zones.back().span.end) zone->span.begin += kWord;
    zones.push_back(*zone);
  }
  return zones;
}

}  // namespace kbzip::indexes

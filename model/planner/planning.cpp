#include "model/planner/planning.hpp"

#include <algorithm>

#include "model/codec/coder.hpp"
#include "model/split/registry.hpp"

namespace kbzip {

Environment Planning::environment() const {
  return {.executor = &executor,
          .price = quick_size,
          .block_size = block_capacity(options),
          .models_residuals = has_specialist_for(Kind::kResiduals, options),
          .strength = effort.strength,
          .is_in_container = nesting.is_in_container};
}

bool Planning::allows(const Split& split) const {
  const bool has_its_word = split.option == 0 || (split.option & options.splits) != 0;
  return has_its_word && std::ranges::count(options.excluded_splits, split.name) == 0;
}

bool Planning::tries(const Split& split) const {
  if (!allows(split)) return false;
  if (split.use != Use::kLastResort) return split.use == Use::kTried || split.use == Use::kPrefilter;
  return std::ranges::none_of(all_splits(),
                              [&](const Split& other) { return other.use == Use::kTried && allows(other); });
}

bool Planning::removes_repeats() const {
  return std::ranges::any_of(all_splits(), [&](const Split& split) { return split.is_for_repeats && allows(split); });
}

bool Planning::may_split() const {
  return std::ranges::any_of(
      all_splits(), [&](const Split& split) { return !split.is_for_repeats && (split.option & options.splits) != 0; });
}

Planning Planning::inside(const Split& split) const {
  Planning inner = *this;
  inner.nesting = {.depth = nesting.depth + 1,
                   .is_in_container = nesting.is_in_container || split.use != Use::kPrefilter,
                   .splits = nesting.splits | u64{1} << split.id};
  if (inner.nesting.is_in_container) inner.effort = effort_in_container(effort, window.size);
  return inner;
}

bool Planning::is_sliver(size_t size) const {
  constexpr size_t kSliverShare = 128;
  // A smaller window is quickly done anyway.
  constexpr size_t kSmallestWindow = 3 * kMiB;
  return effort.has_budget && window.size >= kSmallestWindow && size * kSliverShare < window.size;
}

size_t Planning::longest_opened() const {
  // Parts of 8 MiB cost a tar of programs 17% in size. But with this much, decoding takes more than 256 MiB.
  constexpr size_t kMost = 64 * kMiB;
  // A short window was chosen to save memory, or holds little.
  constexpr size_t kMostPerWindowByte = 4;
  if (effort.has_budget || nesting.depth != 0) return effort.longest_megablock;
  return std::max(effort.longest_megablock, std::min({kMost, kMostPerWindowByte * window.size, options.window_size}));
}

u64 Planning::work_allowance(size_t size) const {
  // At this rate, a window of nothing but deflate takes a little longer than parallel bzip2 would.
  constexpr u64 kUsualPerTenBytes = 16;
  // The time for that is what parallel bzip2 spends on packed bytes, which we store. Other bytes leave less of it.
  constexpr u64 kPerTenPackedBytes = 30;
  // A small window is quickly done anyway, so it gets more, up to a limit. A tiny one gets what it can possibly need.
  constexpr u64 kSmallPerByte = 4;
  constexpr u64 kMostForSmall = 18 * kMiB;
  constexpr u64 kLeast = 4 * kMiB;
  // What a container holds has been paid for once already.
  constexpr unsigned kHalvingsPerDepth = 2;
  if (!effort.has_budget) return UINT64_MAX;
  const u64 whole = std::max<u64>(window.size != 0 ? window.size : size, 1);
  const u64 for_window =
      std::max(std::min(kUsualPerTenBytes * whole, kPerTenPackedBytes * window.packed_size) / 10,
               std::clamp(kSmallPerByte * std::min<u64>(whole, 2 * window.packed_size), kLeast, kMostForSmall));
  return for_window * size / whole >> kHalvingsPerDepth * nesting.depth;
}

size_t largest_expansion_of(size_t window_size, const Options& options) {
  const Planning planning{options, in_turn(), {.size = window_size}};
  const auto expands = [&](const Split& split) { return split.detector.expands && planning.allows(split); };
  const bool may_expand = planning.effort.container_depth != 0 && std::ranges::any_of(all_splits(), expands);
  // Containers nest, so even a few hundred bytes may fill a megablock.
  return may_expand && window_size != 0 ? planning.longest_opened() : 0;
}

}  // namespace kbzip

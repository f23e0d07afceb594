#include "container/kbz/encoder_memory.hpp"

#include "model/codec/coder.hpp"
#include "model/planner/detection.hpp"
#include "model/planner/planning.hpp"

namespace kbzip {

namespace {

/// False only for a short file without containers. It is read in small steps, since memory is short.
bool may_expand(Input& in, const Options& options) {
  constexpr u64 kLongestSearched = 64 * kMiB;
  // A stream shows once its first block is whole, so each look also covers the next step.
  constexpr size_t kStep = 512 * kKiB;
  if (in.source().size().value_or(UINT64_MAX) > kLongestSearched) return true;
  const Planning planning{options, in_turn()};
  const auto expands = [](const Finding& finding) { return finding.region.binding != nullptr; };
  while (!in.at_end()) {
    const View bytes = in.peek(2 * kStep);
    const Detection detection = detect(bytes, scan_for_signatures(bytes, planning), {}, planning);
    if (std::ranges::any_of(detection.findings, expands)) return true;
    in.skip(std::min(kStep, bytes.size()));
  }
  return false;
}

}  // namespace

u64 encoder_memory_per_window(size_t size) { return 2 * u64{size} + std::min(size, 32 * kMiB) / 2; }

Demand EncoderMemory::demand_for(SplitMemory needed) const {
  // A split megablock is held gathered, as its streams, and as those of a further split, each with room to grow.
  constexpr size_t kCopiesWhenSplit = 4;
  // A small window has no such room to spare for what its containers add.
  constexpr size_t kCopiesOfGrowth = 2;
  const size_t size = std::max(window_size_, needed.held);
  const size_t megablock = std::min(size, effort_of(options_).longest_megablock);
  const size_t copies = options_.splits == 0 ? 1 : kCopiesWhenSplit;
  const size_t for_split = std::max(copies * megablock, 2 * needed.held + needed.working);
  const u64 per_thread = encoder_memory(options_, size) + for_split + kCopiesOfGrowth * (size - window_size_);
  return {per_thread, encoder_memory_per_window(window_size_), fixed_};
}

Demand EncoderMemory::worst_demand() const {
  const size_t longest = effort_of(options_).longest_megablock;
  const size_t expansion = largest_expansion_of(window_size_, options_);
  const size_t held = std::min(std::max(expansion, window_size_), longest);
  const Demand for_files = demand_for({held, options_.splits == 0 || held == 0 ? 0 : kMostWorkingMemory * longest});
  const Demand for_long_stream = demand_for({expansion});
  return for_long_stream.least() > for_files.least() ? for_long_stream : for_files;
}

Demand EncoderMemory::demand(Input& in) const {
  const u64 least = demand_for({}).least();
  if (least > budget_.allowed() && !may_expand(in, options_)) budget_.require(least);
  require_room_for({});
  Demand demand = worst_demand();
  // Under a lower limit, one thread gets all that there is.
  demand.per_thread = std::min(demand.per_thread, budget_.allowed() - demand.per_item - demand.fixed);
  return demand;
}

void EncoderMemory::require_room_for(SplitMemory needed) const {
  const u64 least = demand_for(needed).least();
  if (least > budget_.allowed()) budget_.require(std::max(least, worst_demand().least()));
}

}  // namespace kbzip

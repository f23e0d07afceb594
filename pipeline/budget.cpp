#include "pipeline/budget.hpp"

#include <algorithm>
#include <string>

#include "kbzip/kbzip.hpp"

namespace kbzip {
namespace {

// The program, its libraries, stacks and the heap's slack.
constexpr u64 kBaseMemory = 12 * kMiB;
// Growing buffers and whole regions map up to this many times what they touch.
constexpr u64 kMappedPerTouched = 2;

u64 less(u64 bytes, u64 taken) { return bytes - std::min(bytes, taken); }

}  // namespace

Budget::Budget(const Options& options, MemoryLimits machine)
    : threads_(options.threads == 0 ? available_threads() : std::min(options.threads, kMaxThreads)),
      limit_(options.memory_limit == 0 ? UINT64_MAX : options.memory_limit),
      machine_(machine) {
  // Half of the address space is left to the threads' stacks and arenas.
  const u64 touchable = machine.mappable / 2 / kMappedPerTouched;
  // A caller who names a limit knows better than our share of the machine.
  advised_ = less(std::min(options.memory_limit == 0 ? machine.resident : limit_, touchable), kBaseMemory);
}

u64 Budget::allowed() const { return less(limit_, kBaseMemory); }

void Budget::require(u64 bytes) const {
  if (bytes <= allowed()) return;
  throw Error(ErrorKind::kResources, "this needs " + std::to_string(divide_up(kBaseMemory + bytes, kMiB)) +
                                         " MiB of memory, and the limit is " + std::to_string(limit_ / kMiB) + " MiB");
}

u64 Budget::mappable_threads(const Demand& demand) const {
  if (machine_.mapped_per_thread == 0) return kMaxThreads;
  const u64 for_data = std::max(machine_.mappable / 2, kMappedPerTouched * (kBaseMemory + demand.least()));
  // One of them is the reader.
  return less(less(machine_.mappable, for_data) / machine_.mapped_per_thread, 1);
}

RunSettings Budget::share(const Demand& demand) const {
  require(demand.least());
  const u64 spare = less(advised_, demand.least());
  // Each further thread needs its share of items too.
  const u64 per_further_thread = std::max<u64>(1, demand.per_thread + std::min(demand.per_thread, demand.per_item));
  const u64 threads = std::min({u64{threads_}, 1 + spare / per_further_thread, mappable_threads(demand)});
  return {static_cast<unsigned>(threads), demand.per_item + spare - less(threads, 1) * demand.per_thread};
}

}  // namespace kbzip

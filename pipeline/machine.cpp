#include "pipeline/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <vector>

#include "base/platform/process.hpp"
#include "kbzip/kbzip.hpp"

namespace kbzip {
namespace {

/// Half of physical memory, and three quarters of a cgroup's, which the page cache and pipes also count against.
u64 resident_share() {
  const long pages = sysconf(_SC_PHYS_PAGES);
  const u64 physical = pages > 0 ? static_cast<u64>(pages) * sysconf(_SC_PAGESIZE) : UINT64_MAX;
  return std::min(physical / 2, platform::container_memory().value_or(UINT64_MAX) / 4 * 3);
}

u64 limit_on(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : UINT64_MAX;
}

}  // namespace

MemoryLimits memory_limits() {
  static const u64 resident = resident_share();
  const u64 address_space = limit_on(RLIMIT_AS);
  const u64 data = limit_on(RLIMIT_DATA);
  if (std::min(address_space, data) == UINT64_MAX) return {.resident = resident};

  const platform::MappedMemory mapped = platform::mapped_memory();
  const auto left = [](u64 limit, u64 used) { return limit - std::min(limit, used); };
  // glibc gives each thread a stack of the limit's size, and reserves an arena for it that only `ulimit -v` counts.
  constexpr u64 kUsualStack = 8 * kMiB;
  constexpr u64 kArena = 64 * kMiB;
  const u64 stack = limit_on(RLIMIT_STACK) == UINT64_MAX ? kUsualStack : limit_on(RLIMIT_STACK);
  return {resident, std::min(left(address_space, mapped.all), left(data, mapped.data)),
          stack + (address_space == UINT64_MAX ? 0 : kArena)};
}

unsigned available_threads() { return std::clamp(platform::usable_cpus(), 1U, kMaxThreads); }

}  // namespace kbzip

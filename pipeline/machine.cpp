#include "pipeline/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <vector>

#include "kbzip/kbzip.hpp"

namespace kbzip {
namespace {

/// The folders of this process's cgroups for `controller`, and of all their parents.
std::vector<std::string> cgroup_folders(const std::string& root, const std::string& controller) {
  std::vector<std::string> folders;
  std::ifstream groups(root + "proc/self/cgroup");
  const std::string word = "," + controller + ",";
  for (std::string id, controllers, path;
       std::getline(std::getline(std::getline(groups, id, ':'), controllers, ':'), path);) {
    const bool version2 = controllers.empty();
    if (!version2 && ("," + controllers + ",").find(word) == std::string::npos) continue;
    std::string mount = root + "sys/fs/cgroup";
    if (!version2) mount += "/" + controller;
    for (; path.find('/') != std::string::npos; path.erase(path.rfind('/'))) folders.push_back(mount + path);
    folders.push_back(mount);
  }
  return folders;
}

/// Nothing if there is no quota, which version 2 writes as "max" and version 1 as -1.
std::optional<double> quota_in(const std::string& folder) {
  double quota = 0;
  double period = 0;
  std::ifstream(folder + "/cpu.max") >> quota >> period;
  std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
  std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

/// Half of physical memory, and three quarters of a cgroup's, which the page cache and pipes also count against.
u64 resident_share() {
  const long pages = sysconf(_SC_PHYS_PAGES);
  const u64 physical = pages > 0 ? static_cast<u64>(pages) * sysconf(_SC_PAGESIZE) : UINT64_MAX;
  return std::min(physical / 2, cgroup_memory_limit("/").value_or(UINT64_MAX) / 4 * 3);
}

u64 limit_on(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : UINT64_MAX;
}

}  // namespace

std::optional<unsigned> cgroup_cpu_limit(const std::string& root) {
  std::optional<unsigned> limit;
  for (const std::string& folder : cgroup_folders(root, "cpu")) {
    const std::optional<double> quota = quota_in(folder);
    if (!quota) continue;
    const auto cpus = static_cast<unsigned>(std::ceil(std::min<double>(*quota, kMaxThreads)));
    limit = std::min(limit.value_or(cpus), cpus);
  }
  return limit;
}

std::optional<u64> cgroup_memory_limit(const std::string& root) {
  std::optional<u64> limit;
  for (const std::string& folder : cgroup_folders(root, "memory")) {
    for (const char* file : {"/memory.max", "/memory.high", "/memory.limit_in_bytes"}) {
      u64 bytes = 0;
      if (std::ifstream(folder + file) >> bytes) limit = std::min(limit.value_or(bytes), bytes);
    }
  }
  return limit;
}

MemoryLimits memory_limits() {
  static const u64 resident = resident_share();
  const u64 address_space = limit_on(RLIMIT_AS);
  const u64 data = limit_on(RLIMIT_DATA);
  if (std::min(address_space, data) == UINT64_MAX) return {.resident = resident};

  // The first field counts all mapped pages, and the sixth those of data and stacks.
  std::array<u64, 6> pages{};
  std::ifstream usage("/proc/self/statm");
  for (u64& count : pages) usage >> count;
  const auto left = [](u64 limit, u64 used) { return limit - std::min<u64>(limit, used * sysconf(_SC_PAGESIZE)); };

  // glibc gives each thread a stack of the limit's size, and reserves an arena for it that only `ulimit -v` counts.
  constexpr u64 kUsualStack = 8 * kMiB;
  constexpr u64 kArena = 64 * kMiB;
  const u64 stack = limit_on(RLIMIT_STACK) == UINT64_MAX ? kUsualStack : limit_on(RLIMIT_STACK);
  return {resident, std::min(left(address_space, pages[0]), left(data, pages[5])),
          stack + (address_space == UINT64_MAX ? 0 : kArena)};
}

unsigned available_threads() {
  std::array<cpu_set_t, 8> allowed{};
  const int cpus =
      sched_getaffinity(0, sizeof allowed, allowed.data()) == 0 ? CPU_COUNT_S(sizeof allowed, allowed.data()) : 1;
  return std::clamp<unsigned>(cpus, 1, cgroup_cpu_limit("/").value_or(kMaxThreads));
}

}  // namespace kbzip

#include "pipeline/cpu_count.hpp"

#include <sched.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

#include "kbzip/kbzip.hpp"

namespace kbzip {
namespace {

/// Nothing if there is no quota, which version 2 writes as "max" and version 1 as -1.
std::optional<double> quota_in(const std::string& folder, bool version2) {
  double quota = 0;
  double period = 0;
  if (version2) {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? std::optional(quota / period) : std::nullopt;
}

}  // namespace

std::optional<unsigned> cgroup_cpu_limit(const std::string& root) {
  std::optional<unsigned> limit;
  std::ifstream groups(root + "proc/self/cgroup");
  for (std::string id, controllers, path;
       std::getline(std::getline(std::getline(groups, id, ':'), controllers, ':'), path);) {
    const bool version2 = controllers.empty();
    if (!version2 && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    const std::string mount = root + (version2 ? "sys/fs/cgroup" : "sys/fs/cgroup/cpu");
    for (size_t end = path.size(); end != std::string::npos;
         end = end == 0 ? std::string::npos : path.rfind('/', end - 1)) {
      if (const std::optional<double> quota = quota_in(mount + path.substr(0, end), version2)) {
        limit = std::min(limit.value_or(kMaxThreads),
                         static_cast<unsigned>(std::ceil(std::min<double>(*quota, kMaxThreads))));
      }
    }
  }
  return limit;
}

unsigned available_threads() {
  std::array<cpu_set_t, 8> allowed{};
  const int cpus =
      sched_getaffinity(0, sizeof allowed, allowed.data()) == 0 ? CPU_COUNT_S(sizeof allowed, allowed.data()) : 1;
  return std::clamp<unsigned>(cpus, 1, cgroup_cpu_limit("/").value_or(kMaxThreads));
}

}  // namespace kbzip

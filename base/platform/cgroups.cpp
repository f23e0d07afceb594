#include "base/platform/cgroups.hpp"

#include <cmath>
#include <fstream>
#include <vector>

namespace kbzip::platform {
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

}  // namespace

std::optional<unsigned> cgroup_cpu_limit(const std::string& root) {
  std::optional<unsigned> limit;
  for (const std::string& folder : cgroup_folders(root, "cpu")) {
    const std::optional<double> quota = quota_in(folder);
    if (!quota) continue;
    const auto cpus = static_cast<unsigned>(std::ceil(std::min<double>(*quota, UINT16_MAX)));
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

}  // namespace kbzip::platform

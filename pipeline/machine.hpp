// What the machine, its cgroups and the process's limits allow.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace kbzip {

/// The tightest CPU quota, rounded up, on the way from this process's cgroups to the root. Both cgroup versions
/// count. `root` stands for "/".
std::optional<unsigned> cgroup_cpu_limit(const std::string& root);
/// The same for memory, in bytes.
std::optional<u64> cgroup_memory_limit(const std::string& root);

struct MemoryLimits {
  u64 resident = UINT64_MAX;  ///< What a run should keep to, so that others can still work.
  u64 mappable = UINT64_MAX;  ///< What `ulimit -v` and `ulimit -d` leave.
  u64 mapped_per_thread = 0;  ///< What a thread takes of that before it has done anything.
};

MemoryLimits memory_limits();

}  // namespace kbzip

// The limits that Linux's control groups set. Both versions count, and `root` stands for "/".
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace kbzip::platform {

/// The tightest CPU quota, rounded up, on the way from this process's cgroups to the root.
std::optional<unsigned> cgroup_cpu_limit(const std::string& root);

/// The same for memory, in bytes.
std::optional<u64> cgroup_memory_limit(const std::string& root);

}  // namespace kbzip::platform

#pragma once

#include <optional>
#include <string>

namespace kbzip {

/// The tightest CPU quota, rounded up, on the way from this process's cgroups to the root. Both cgroup versions
/// count. `root` stands for "/".
std::optional<unsigned> cgroup_cpu_limit(const std::string& root);

}  // namespace kbzip

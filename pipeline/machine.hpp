// What the machine, its cgroups and the process's limits allow.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace kbzip {

struct MemoryLimits {
  u64 resident = UINT64_MAX;  ///< What a run should keep to, so that others can still work.
  u64 mappable = UINT64_MAX;  ///< What `ulimit -v` and `ulimit -d` leave.
  u64 mapped_per_thread = 0;  ///< What a thread takes of that before it has done anything.
};

MemoryLimits memory_limits();

}  // namespace kbzip

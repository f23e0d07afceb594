#pragma once

#include <functional>

#include "container/parity/group.hpp"

namespace kbzip::parity {

struct GroupRepair {
  /// Gives the archive's bytes as they are, with zeros for any that are gone.
  std::function<void(u64 position, MutableView bytes)> read;
  /// Gets stretches of the archive as they should be.
  std::function<void(u64 position, View bytes)> put_right;
};

/// Mends what a group covers, and its run, as far as it can. Returns the size of the sectors that stay lost.
u64 repair_group(const Group& group, const GroupRepair& archive);

}  // namespace kbzip::parity

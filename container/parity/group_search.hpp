#pragma once

#include "container/parity/group.hpp"

namespace kbzip::parity {

/// Gives zeros for whatever lies past the end or cannot be read, as in a bad sector of a disk.
void read_what_is_there(Source& source, u64 position, MutableView bytes);

struct FoundGroup {
  u64 archive_start;  ///< In the file, which may hold several.
  Group group;
};

struct FoundGroups {
  std::vector<FoundGroup> groups;  ///< In order.
  /// If parity lies nearer to the file's start than it says, the bytes that must have been dropped before it.
  u64 dropped_size = 0;
};

/// The groups of which a frame survives from `start` on. Needs a source with a size.
FoundGroups find_groups(Source& source, u64 start = 0);

}  // namespace kbzip::parity

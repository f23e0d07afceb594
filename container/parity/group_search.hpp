#pragma once

#include "container/parity/group.hpp"

namespace kbzip::parity {

/// Gives zeros for whatever lies past the end or cannot be read, as in a bad sector of a disk.
void read_what_is_there(Source& source, u64 position, MutableView bytes);

struct FoundGroup {
  u64 archive_start;  ///< In the file, which may hold several.
  Group group;
};

/// The groups of which a frame survives from `start` on, in order. Needs a source with a size.
std::vector<FoundGroup> find_groups(Source& source, u64 start = 0);

}  // namespace kbzip::parity

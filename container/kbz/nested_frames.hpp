// A stored block may hold another .kbz, whose frames must not be taken for those of the archive that stores it.
#pragma once

#include <vector>

#include "container/kbz/ecc.hpp"
#include "container/kbz/frame.hpp"

namespace kbzip {

/// A frame that passes its checksums.
struct Sighting {
  FrameHeader header;
  u64 position;
  u64 end;  ///< Of the header and body.
  Corrections corrections = {};
};

/// `sightings` are in order, and not empty. `in` has a size.
void drop_nested_frames(std::vector<Sighting>& sightings, Input& in);

}  // namespace kbzip
